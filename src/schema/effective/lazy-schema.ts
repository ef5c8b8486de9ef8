import { partsOf, possiblePartsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isStructure } from '../../core/values.js';
import type { ValidateFunction } from '../ajv/compiler.js';
import { type FailureFinder, failureFinderOf } from '../ajv/own-keywords.js';
import { featuresOf } from '../features.js';
import type { InstanceLocation } from '../instance-location.js';
import { checksOf } from '../keywords/checks.js';
import { choicesOf } from '../keywords/choices.js';
import { ajvSchemaOf } from './ajv-schema.js';
import { type Contents, calleesOf } from './callees.js';
import { MergedMembers } from './members.js';
import type { Callees, Check, Choice, EffectiveSchema, Members, Registry } from './model.js';
import { progress, resultsOf, shouldRemember } from './progress.js';

let nextId = 0;

/** Works each thing out when a value first needs it, so a request pays only for what it touches. */
export class LazyEffectiveSchema implements EffectiveSchema {
  readonly id = nextId++;
  readonly parts: readonly Schema[];
  readonly applied: readonly Schema[];
  readonly asList: readonly EffectiveSchema[] = [this];

  #validate: ValidateFunction | undefined;
  #members: Members | undefined;
  #choices: readonly Choice[] | undefined;
  #checks: readonly Check[] | undefined;
  #failureFinders: FailureFinder[] | undefined;
  #features: number | undefined;
  #hidden: boolean | undefined;

  constructor(
    readonly schema: Schema,
    readonly registry: Registry,
    outer: readonly Schema[] = [],
  ) {
    this.parts = partsOf(schema).filter((part) => !outer.includes(part));
    this.applied = [...outer, ...this.parts];
  }

  get members(): Members {
    this.#members ??= new MergedMembers(this);
    return this.#members;
  }

  get choices(): readonly Choice[] {
    this.#choices ??= choicesOf(this);
    return this.#choices;
  }

  get checks(): readonly Check[] {
    this.#checks ??= [...this.choices, ...checksOf(this)];
    return this.#checks;
  }

  get failureFinders(): readonly FailureFinder[] {
    this.#failureFinders ??= this.parts.map((part) =>
      failureFinderOf(part, this.registry.compiler),
    );
    return this.#failureFinders;
  }

  get features(): number {
    this.#features ??= featuresOf(this.schema);
    return this.#features;
  }

  get hidden(): boolean {
    this.#hidden ??= this.registry.hides(this.schema);
    return this.#hidden;
  }

  get never(): boolean {
    return this.parts.some((part) => part.never);
  }

  branch(schema: Schema): EffectiveSchema {
    const dependsOnThis = possiblePartsOf(schema).some(
      (part) =>
        this.applied.includes(part) || part.required?.some((name) => this.members.hides(name)),
    );
    return dependsOnThis
      ? new LazyEffectiveSchema(schema, this.registry, this.applied)
      : this.registry.effectiveOf(schema);
  }

  compile(): ValidateFunction {
    this.#validate ??= this.registry.compiler.compile(ajvSchemaOf(this), 'boolean');
    return this.#validate;
  }

  compileAhead(): Callees {
    const contents: Contents = { inlined: [], called: [] };
    const forAjv = ajvSchemaOf(this, contents);
    this.#validate ??= this.registry.compiler.compile(forAjv, 'boolean');
    return calleesOf(contents);
  }

  matches(value: unknown, at?: InstanceLocation): boolean {
    if (!shouldRemember()) return this.#evaluate(value, at);
    // A user's keyword may look at the siblings, and equal scalars have different ones.
    if (at && !isStructure(value) && this.registry.compiler.userKeywords.size > 0) {
      return this.#evaluate(value, at);
    }
    const results = resultsOf(this);
    let result = results.get(value);
    if (result === undefined) {
      // A schema that comes back to itself on the same value, as `not` can, is refused.
      results.set(value, false);
      result = this.#evaluate(value, at);
      results.set(value, result);
    }
    return result;
  }

  #evaluate(value: unknown, at: InstanceLocation | undefined): boolean {
    const { depth } = progress;
    progress.depth = depth + 1;
    const result =
      typeof value === 'bigint'
        ? this.#evaluateBigInteger(value, at)
        : (this.#validate ?? this.compile())(value, at);
    progress.depth = depth;
    return result;
  }

  #evaluateBigInteger(value: bigint, at: InstanceLocation | undefined): boolean {
    return (
      !this.never &&
      this.failureFinders.every((find) => find(value, at).length === 0) &&
      this.checks.every((check) => check.matches(value, at))
    );
  }
}
