import type { Schema } from '../../core/model/schema/index.js';
import { admits } from '../../core/model/schema/types.js';
import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../../core/values.js';
import type { Choice, EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';
import { Union } from '../keywords/union.js';
import { haveFeature, type MemberVisitor, mapMembers, schemasAt } from '../walk/index.js';
import { isTooLong, LengthGuard } from '../walk/too-long.js';
import { type InputScope, Refusal, runTransform } from './run-transform.js';

/** Applies `x-transform` throughout one input. Of a union, it uses the first branch that then fits. */
export class TransformVisitor implements MemberVisitor<readonly EffectiveSchema[]> {
  /** Trying branches meets the same value many times over. */
  #done: Map<object, Map<string, unknown>> | undefined;
  readonly #guard = new LengthGuard();

  constructor(private readonly input: InputScope) {}

  run(schemas: readonly EffectiveSchema[], value: unknown, at?: InstanceLocation): unknown {
    if (!haveFeature(schemas, Feature.transform)) return value;
    if (!isStructure(value) || !this.#done) return this.#transform(schemas, value, at);
    const key = schemas.map(({ id }) => id).join();
    const results = this.#done.get(value) ?? new Map<string, unknown>();
    this.#done.set(value, results);
    if (!results.has(key))
      results.set(
        key,
        this.#attempt(() => this.#transform(schemas, value, at)),
      );
    const result = results.get(key);
    if (result instanceof Refusal) throw result;
    return result;
  }

  visitMember(
    schemas: readonly EffectiveSchema[],
    holder: object,
    key: Key,
    member: unknown,
    at?: InstanceLocation,
  ) {
    return this.run(schemasAt(schemas, key), member, locationIn(holder, key, at));
  }

  #transform(
    schemas: readonly EffectiveSchema[],
    value: unknown,
    at: InstanceLocation | undefined,
  ): unknown {
    let chosen = schemas;
    for (const effective of schemas) chosen = this.#choose(chosen, effective, value, at);
    return this.#rewrite(chosen, value, at);
  }

  /** Adds the branches of `effective` that the value takes once it is transformed. */
  #choose(
    known: readonly EffectiveSchema[],
    effective: EffectiveSchema,
    value: unknown,
    at?: InstanceLocation,
  ): readonly EffectiveSchema[] {
    let chosen = known;
    for (const choice of effective.choices) {
      if (!haveFeature(choice.branches, Feature.transform)) continue;
      this.#done ??= new Map();
      for (const branch of this.#select(chosen, choice, value, at)) {
        chosen = this.#choose([...chosen, branch], branch, value, at);
      }
    }
    return chosen;
  }

  #select(
    chosen: readonly EffectiveSchema[],
    choice: Choice,
    value: unknown,
    at?: InstanceLocation,
  ): readonly EffectiveSchema[] {
    if (!(choice instanceof Union)) {
      const result = this.#rewrite(chosen, value, at);
      return this.#guard.skippingPatterns(chosen, result, () => choice.select(result, at)).result;
    }
    const fitting = choice.branches.find((branch) => {
      const result = this.#attempt(() =>
        this.#rewrite(this.#choose([...chosen, branch], branch, value, at), value, at),
      );
      if (result instanceof Refusal) return false;
      if (chosen.some(({ schema }) => isTooLong(schema, result))) return false;
      return this.#guard.skippingPatterns(chosen, result, () => choice.fits(branch, result, at))
        .result;
    });
    return (fitting ?? choice.nearest(value))?.asList ?? [];
  }

  #rewrite(
    schemas: readonly EffectiveSchema[],
    value: unknown,
    at: InstanceLocation | undefined,
  ): unknown {
    // Two parts that both ask for `escape` mean it once.
    const applied: string[] = [];
    let result = value;
    for (const { parts, schema } of schemas) {
      for (const part of parts) {
        const transforms = this.input.annotations.of(part)?.transforms;
        if (!transforms) continue;
        for (const transform of transforms.filter(({ name }) => !applied.includes(name))) {
          applied.push(transform.name);
          const changed = runTransform(transform, result, schema, at, this.input);
          if (changed !== result) result = this.#retyped(changed, schema);
        }
      }
    }
    return mapMembers(this, schemas, result, at);
  }

  /** A parameter such as ` 5 ` could not take its type until it was trimmed. */
  #retyped(value: unknown, schema: Schema): unknown {
    if (this.input.location === 'body' || typeof value !== 'string') return value;
    const isNumber = /^-?\d{1,15}(\.\d+)?$/.test(value) && !admits(schema, 'string');
    return isNumber ? Number(value) : value;
  }

  #attempt(work: () => unknown): unknown {
    try {
      return work();
    } catch (error) {
      if (error instanceof Refusal) return error;
      throw error;
    }
  }
}
