import type { Schema } from '../../core/model/schema.js';
import { admits } from '../../core/model/schema-types.js';
import type { Key } from '../../core/settings/source-location.js';
import { isStructure } from '../ajv/equality.js';
import { type Spot, spotIn } from '../ajv/spot.js';
import { Feature } from '../views/features.js';
import type { Choice, View } from '../views/model.js';
import { Union } from '../views/union.js';
import { type Input, Refusal, runStep } from './step.js';
import { isTooLong, LengthGuard } from './too-long.js';
import { haveFeature, type MemberVisitor, mapMembers, viewsAt } from './walk.js';

/** Applies `x-transform` throughout one input. Of a union, it uses the first branch that then fits. */
export class TransformPass implements MemberVisitor<readonly View[]> {
  /** Trying branches meets the same value many times over. */
  #done: Map<object, Map<string, unknown>> | undefined;
  readonly #guard = new LengthGuard();

  constructor(private readonly input: Input) {}

  run(views: readonly View[], value: unknown, spot?: Spot): unknown {
    if (!haveFeature(views, Feature.transform)) return value;
    if (!isStructure(value) || !this.#done) return this.#transform(views, value, spot);
    const key = views.map(({ id }) => id).join();
    const results = this.#done.get(value) ?? new Map<string, unknown>();
    this.#done.set(value, results);
    if (!results.has(key))
      results.set(
        key,
        this.#attempt(() => this.#transform(views, value, spot)),
      );
    const result = results.get(key);
    if (result instanceof Refusal) throw result;
    return result;
  }

  visitMember(views: readonly View[], holder: object, key: Key, member: unknown, spot?: Spot) {
    return this.run(viewsAt(views, key), member, spotIn(holder, key, spot));
  }

  #transform(views: readonly View[], value: unknown, spot: Spot | undefined): unknown {
    let chosen = views;
    for (const view of views) chosen = this.#choose(chosen, view, value, spot);
    return this.#rewrite(chosen, value, spot);
  }

  /** Adds the branches of `view` that the value takes once it is transformed. */
  #choose(known: readonly View[], view: View, value: unknown, spot?: Spot): readonly View[] {
    let chosen = known;
    for (const choice of view.choices) {
      if (!haveFeature(choice.branches, Feature.transform)) continue;
      this.#done ??= new Map();
      for (const branch of this.#select(chosen, choice, value, spot)) {
        chosen = this.#choose([...chosen, branch], branch, value, spot);
      }
    }
    return chosen;
  }

  #select(chosen: readonly View[], choice: Choice, value: unknown, spot?: Spot): readonly View[] {
    if (!(choice instanceof Union)) {
      const result = this.#rewrite(chosen, value, spot);
      return this.#guard.sparing(chosen, result, () => choice.select(result, spot)).result;
    }
    const fitting = choice.branches.find((branch) => {
      const result = this.#attempt(() =>
        this.#rewrite(this.#choose([...chosen, branch], branch, value, spot), value, spot),
      );
      if (result instanceof Refusal) return false;
      if (chosen.some(({ schema }) => isTooLong(schema, result))) return false;
      return this.#guard.sparing(chosen, result, () => choice.fits(branch, result, spot)).result;
    });
    return (fitting ?? choice.nearest(value))?.alone ?? [];
  }

  #rewrite(views: readonly View[], value: unknown, spot: Spot | undefined): unknown {
    // Two parts that both ask for `escape` mean it once.
    const applied: string[] = [];
    let result = value;
    for (const { parts, schema } of views) {
      for (const part of parts) {
        const steps = this.input.annotations.of(part)?.transforms;
        if (!steps) continue;
        for (const step of steps.filter(({ name }) => !applied.includes(name))) {
          applied.push(step.name);
          const changed = runStep(step, result, schema, spot, this.input);
          if (changed !== result) result = this.#retyped(changed, schema);
        }
      }
    }
    return mapMembers(this, views, result, spot);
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
