import { type Issue, MAX_LISTED_ISSUES } from '../../core/http/http-error.js';
import type { Schema } from '../../core/model/schema.js';
import { isLongerThan } from '../../core/model/schema-lengths.js';
import type { Key } from '../../core/settings/source-location.js';
import { isObject } from '../../core/values.js';
import { sparing } from '../ajv/patterns.js';
import { pointerTo, type Spot, spotIn } from '../ajv/spot.js';
import type { CustomMessage } from '../extensions.js';
import type { Check, Report, View } from '../views/model.js';
import { progress } from '../views/verdicts.js';
import { describeFailure } from '../views/wording.js';
import type { Annotations } from './annotations.js';
import { fillIn } from './custom-message.js';
import { isTooLong } from './too-long.js';

interface Listing {
  readonly root: Schema;
  readonly location: Issue['in'];
  readonly annotations: Annotations;
  readonly issues: Issue[];
  /** A parent and its branch may both lead to one member, at every level of a deep value. */
  readonly explained: Set<string>;
  /** The texts that `maxLength` has refused so far, on which no pattern may run. */
  readonly tooLong: string[];
}

/** Why a value does not match. It follows only what fails, and stops at the cap. */
export function explain(
  view: View,
  value: unknown,
  location: Issue['in'],
  annotations: Annotations,
): Issue[] {
  const issues: Issue[] = [];
  const listing = {
    root: view.schema,
    location,
    annotations,
    issues,
    explained: new Set<string>(),
    tooLong: [],
  };
  const report = new ValueReport(listing, value, undefined, []);
  report.explainBranch(view);
  if (issues.length === 0) report.fail('schema', 'is not valid');
  return issues;
}

class ValueReport implements Report {
  /** How many of the texts that are too long lie outside this value. */
  readonly #tooLongBefore: number;

  constructor(
    private readonly listing: Listing,
    readonly value: unknown,
    readonly spot: Spot | undefined,
    /** The views being explained for this value, innermost first. */
    private readonly views: View[],
  ) {
    this.#tooLongBefore = listing.tooLong.length;
  }

  get full(): boolean {
    return this.listing.issues.length >= MAX_LISTED_ISSUES;
  }

  fail(code: string, message: string): void {
    this.#add(code, message, this.#customFor(code));
  }

  failAt(key: Key, code: string, message: string): void {
    const name = String(key);
    const views = this.views.flatMap(({ members }) => members.property(name) ?? []);
    const member = this.#reportAt(key, views);
    member.#add(code, message, member.#customFor(code) ?? this.#customFor(code));
  }

  hasMessageFor(code: string): boolean {
    return this.#customFor(code) !== undefined;
  }

  explainBranch(view: View): void {
    this.views.unshift(view);
    if (isTooLong(view.schema, this.value)) this.listing.tooLong.push(this.value);
    if (view.never) this.fail('false', 'is not allowed');
    else if (this.#explainOwnKeywords(view)) this.#explainInside(view);
    this.views.shift();
  }

  explainMember(key: Key, view: View, code: string): void {
    if (this.full) return;
    const holder = this.value as Record<Key, unknown>;
    const spot = spotIn(holder, key, this.spot);
    if (view.matches(holder[key], spot)) return;
    const { explained } = this.listing;
    if (explained.size === explained.add(`${view.id} ${pointerTo(spot)}`).size) return;
    if (view.never) this.failAt(key, code, 'is not allowed');
    else this.#reportAt(key, []).explainBranch(view);
  }

  /** Gives false for a value of the wrong type, about which there is no more to say. */
  #explainOwnKeywords(view: View): boolean {
    const failures = view.failureFinders.flatMap((find, index) =>
      this.#sparing(() => find(this.value, this.spot)).result.map((failure) => ({
        failure,
        part: view.parts[index] as Schema,
      })),
    );
    const wrongType = failures.find(({ failure }) => failure.keyword === 'type');
    for (const { failure, part } of wrongType ? [wrongType] : failures) {
      this.fail(failure.keyword, describeFailure(part, failure));
    }
    return !wrongType;
  }

  #explainInside(view: View): void {
    const { value } = this;
    if (isObject(value)) this.#explainProperties(view, value);
    for (let index = 0; Array.isArray(value) && index < value.length && !this.full; index++) {
      const item = view.members.item(index);
      if (item) this.explainMember(index, item, 'items');
    }
    for (const check of view.checks) {
      if (!this.full && this.#surelyFails(check)) check.explain(this);
    }
  }

  #surelyFails(check: Check): boolean {
    progress.triesEveryBranch = this.listing.tooLong.length > this.#tooLongBefore;
    const { result, isExact } = this.#sparing(() => check.matches(this.value, this.spot));
    progress.triesEveryBranch = false;
    return isExact && !result;
  }

  #sparing<T>(work: () => T) {
    return sparing((text) => this.listing.tooLong.includes(text, this.#tooLongBefore), work);
  }

  #explainProperties({ members, dialect }: View, value: object): void {
    for (const name of members.required) {
      if (!Object.hasOwn(value, name)) this.failAt(name, 'required', 'is required');
    }
    for (const name of Object.keys(value)) {
      if (this.full) return;
      if (members.hasPatterns && isLongerThan(name, members.maxNameLength)) continue;
      const property = members.property(name);
      if (!property) continue;
      if (!property.hidden) this.explainMember(name, property, 'additionalProperties');
      else if (dialect.direction === 'request') this.failAt(name, 'readOnly', 'is read-only');
    }
  }

  #reportAt(key: Key, views: View[]): ValueReport {
    const holder = this.value as Record<Key, unknown>;
    const member = Object.hasOwn(holder, key) ? holder[key] : undefined;
    return new ValueReport(this.listing, member, spotIn(holder, key, this.spot), views);
  }

  #customFor(code: string): CustomMessage | undefined {
    for (const { parts } of this.views) {
      for (const part of parts) {
        const messages = this.listing.annotations.of(part)?.messages;
        const message = messages instanceof Map ? messages.get(code) : messages;
        if (message !== undefined) return message;
      }
    }
    return undefined;
  }

  #add(keyword: string, standard: string, custom: CustomMessage | undefined): void {
    if (this.full) return;
    const { root, location, issues } = this.listing;
    const template = typeof custom === 'object' ? custom.message : custom;
    const message =
      template === undefined ? standard : fillIn(template, root, this.value, this.spot);
    const given = typeof custom === 'object' ? custom.code : undefined;
    const code = given === undefined || given === '' ? keyword : given;
    const path = pointerTo(this.spot);
    if (issues.some((issue) => issue.path === path && issue.message === message)) return;
    issues.push({ in: location, path, code, message });
  }
}
