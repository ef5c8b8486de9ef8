import type { Issue } from '../../core/http/http-error.js';
import type { Key } from '../../core/settings/source-location.js';
import { copyOf, isObject, type JsonObject, setOwn } from '../../core/values.js';
import { isStructure } from '../ajv/equality.js';
import { type Spot, spotIn } from '../ajv/spot.js';
import { Feature } from '../views/features.js';
import type { View } from '../views/model.js';
import { renamed } from './alias-pass.js';
import { type Default, defaultsOf } from './defaults.js';
import { type Input, Refusal, runStep, settled } from './step.js';
import { TransformPass } from './transform-pass.js';
import {
  haveFeature,
  type MemberVisitor,
  mapMembers,
  propertiesBefore,
  viewsAt,
  withBranches,
} from './walk.js';
import { toWire } from './wire.js';

export const COMPLETION = Feature.default | Feature.alias | Feature.parse;

/**
 * Fills in defaults and applies `x-alias` and `x-parse`. It runs after the verdict, so a default
 * can neither sway a union nor come from a branch that failed.
 */
export class CompletionPass implements MemberVisitor<readonly View[]> {
  refusals: Issue[] | undefined = undefined;
  /** The defaults being filled in, since a recursive schema could nest them for ever. */
  #filling: Default[] | undefined = undefined;

  constructor(
    private readonly input: Input,
    /** False when the input as a whole has not passed, and each value must be judged to be parsed. */
    private readonly isValid: boolean,
  ) {}

  run(declared: readonly View[], value: unknown, spot?: Spot): unknown {
    const views = withBranches(declared, value, spot);
    const parses = haveFeature(views, Feature.parse);
    let result = mapMembers(this, views, value, spot);
    if (isObject(value) && !ArrayBuffer.isView(value)) {
      if (!this.input.skipsDefaults)
        result = this.#withDefaults(views, value, result as JsonObject, spot);
      if (haveFeature(views, Feature.alias) && !this.input.keepsNames)
        result = renamed(views, result);
    }
    return parses ? this.#parsed(views, value, result, spot) : result;
  }

  visitMember(views: readonly View[], holder: object, key: Key, member: unknown, spot?: Spot) {
    const wanted = isStructure(member) ? COMPLETION : Feature.parse;
    if (!haveFeature(views, wanted)) return member;
    const below = viewsAt(views, key);
    return haveFeature(below, wanted) ? this.run(below, member, spotIn(holder, key, spot)) : member;
  }

  #withDefaults(views: readonly View[], sent: JsonObject, mapped: JsonObject, spot?: Spot) {
    let result = mapped;
    // A branch is more specific than what leads to it, and comes later in the list.
    for (let index = views.length - 1; index >= 0; index--) {
      for (const fallback of defaultsOf(views[index] as View, this.input.annotations)) {
        if (Object.hasOwn(result, fallback.name)) continue;
        const value = this.#valueOf(fallback, sent, spot);
        if (value === undefined) continue;
        if (result === sent) result = propertiesBefore(undefined, sent);
        setOwn<unknown>(result, fallback.name, value);
      }
    }
    return result;
  }

  #valueOf(fallback: Default, holder: object, above: Spot | undefined): unknown {
    if (fallback.isConstant) return fallback.value;
    if (this.#filling?.includes(fallback)) return undefined;
    const { name, view, compute } = fallback;
    const { context } = this.input;
    const spot = spotIn(holder, name, above);
    // A computed one may come from the request, as a language does, so it is no more to be trusted.
    const computed = compute && context && settled(compute(context), `The default of "${name}"`);
    let value = this.#ifValid(view, computed, spot);
    if (value === undefined) value = this.#ifValid(view, fallback.value, spot);
    if (value === undefined) return undefined;

    this.#filling ??= [];
    this.#filling.push(fallback);
    const completed = this.run(view.alone, value, spot);
    this.#filling.pop();
    return completed;
  }

  /** Real documents are full of defaults such as `null` for a string, which no handler expects. */
  #ifValid(view: View, given: unknown, spot: Spot): unknown {
    if (given === undefined) return undefined;
    const fresh = isStructure(given) ? copyOf(toWire(given)) : given;
    const value = new TransformPass(this.input).run(view.alone, fresh, spot);
    return view.matches(value, spot) ? value : undefined;
  }

  #parsed(views: readonly View[], sent: unknown, completed: unknown, spot?: Spot): unknown {
    for (const view of views) {
      for (const part of view.parts) {
        const step = this.input.annotations.of(part)?.parse;
        if (!step) continue;
        if (!this.isValid && !view.matches(sent, spot)) return completed;
        try {
          return runStep(step, completed, view.schema, spot, this.input);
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
