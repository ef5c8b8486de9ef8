import type { Issue } from '../../core/http/http-error.js';
import type { Key } from '../../core/settings/source-location.js';
import { copyOf, isObject, isStructure, type JsonObject, setOwn } from '../../core/values.js';
import type { EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';
import { toJsonValue } from '../json-value/index.js';
import {
  haveFeature,
  type MemberVisitor,
  mapMembers,
  propertiesBefore,
  schemasAt,
  withBranches,
} from '../walk/index.js';
import { renamed } from './alias-visitor.js';
import { type Default, defaultsOf } from './defaults.js';
import { type InputScope, Refusal, runTransform, settled } from './run-transform.js';
import { TransformVisitor } from './transform-visitor.js';

export const COMPLETION = Feature.default | Feature.alias | Feature.parse;

/**
 * Fills in defaults and applies `x-alias` and `x-parse`. It runs after validation, so a default
 * can neither sway a union nor come from a branch that failed.
 */
export class CompletionVisitor implements MemberVisitor<readonly EffectiveSchema[]> {
  refusals: Issue[] | undefined = undefined;
  /** The defaults being filled in, since a recursive schema could nest them for ever. */
  #filling: Default[] | undefined = undefined;

  constructor(
    private readonly input: InputScope,
    /** False when the input as a whole has not passed, and each value must be validated to be parsed. */
    private readonly isValid: boolean,
  ) {}

  run(declared: readonly EffectiveSchema[], value: unknown, at?: InstanceLocation): unknown {
    const schemas = withBranches(declared, value, at);
    const parses = haveFeature(schemas, Feature.parse);
    let result = mapMembers(this, schemas, value, at);
    if (isObject(value) && !ArrayBuffer.isView(value)) {
      if (!this.input.skipsDefaults)
        result = this.#withDefaults(schemas, value, result as JsonObject, at);
      if (haveFeature(schemas, Feature.alias) && !this.input.keepsNames)
        result = renamed(schemas, result);
    }
    return parses ? this.#parsed(schemas, value, result, at) : result;
  }

  visitMember(
    schemas: readonly EffectiveSchema[],
    holder: object,
    key: Key,
    member: unknown,
    at?: InstanceLocation,
  ) {
    const wanted = isStructure(member) ? COMPLETION : Feature.parse;
    if (!haveFeature(schemas, wanted)) return member;
    const below = schemasAt(schemas, key);
    return haveFeature(below, wanted)
      ? this.run(below, member, locationIn(holder, key, at))
      : member;
  }

  #withDefaults(
    schemas: readonly EffectiveSchema[],
    sent: JsonObject,
    mapped: JsonObject,
    at?: InstanceLocation,
  ) {
    let result = mapped;
    // A branch is more specific than what leads to it, and comes later in the list.
    for (let index = schemas.length - 1; index >= 0; index--) {
      for (const fallback of defaultsOf(
        schemas[index] as EffectiveSchema,
        this.input.annotations,
      )) {
        if (Object.hasOwn(result, fallback.name)) continue;
        const value = this.#valueOf(fallback, sent, at);
        if (value === undefined) continue;
        if (result === sent) result = propertiesBefore(undefined, sent);
        setOwn<unknown>(result, fallback.name, value);
      }
    }
    return result;
  }

  #valueOf(fallback: Default, holder: object, above: InstanceLocation | undefined): unknown {
    if (fallback.isConstant) return fallback.value;
    if (this.#filling?.includes(fallback)) return undefined;
    const { name, effective, compute } = fallback;
    const { context } = this.input;
    const at = locationIn(holder, name, above);
    // A computed one may come from the request, as a language does, so it is no more to be trusted.
    const computed = compute && context && settled(compute(context), `The default of "${name}"`);
    let value = this.#ifValid(effective, computed, at);
    if (value === undefined) value = this.#ifValid(effective, fallback.value, at);
    if (value === undefined) return undefined;

    this.#filling ??= [];
    this.#filling.push(fallback);
    const completed = this.run(effective.asList, value, at);
    this.#filling.pop();
    return completed;
  }

  /** Real documents are full of defaults such as `null` for a string, which no handler expects. */
  #ifValid(effective: EffectiveSchema, given: unknown, at: InstanceLocation): unknown {
    if (given === undefined) return undefined;
    const fresh = isStructure(given) ? copyOf(toJsonValue(given)) : given;
    const value = new TransformVisitor(this.input).run(effective.asList, fresh, at);
    return effective.matches(value, at) ? value : undefined;
  }

  #parsed(
    schemas: readonly EffectiveSchema[],
    sent: unknown,
    completed: unknown,
    at?: InstanceLocation,
  ): unknown {
    for (const effective of schemas) {
      for (const part of effective.parts) {
        const transform = this.input.annotations.of(part)?.parse;
        if (!transform) continue;
        if (!this.isValid && !effective.matches(sent, at)) return completed;
        try {
          return runTransform(transform, completed, effective.schema, at, this.input);
        } catch (error) {
          if (!(error instanceof Refusal)) throw error;
          this.refusals ??= [];
          this.refusals.push(error.issue);
          return completed;
        }
      }
    }
    return completed;
  }
}
