import { type Issue, MAX_LISTED_ISSUES } from '../../core/http/http-error.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isLongerThan } from '../../core/model/schema/lengths.js';
import type { Key } from '../../core/settings/source-location.js';
import { isObject } from '../../core/values.js';
import { skippingPatterns } from '../ajv/patterns.js';
import type { Check, EffectiveSchema, IssueCollector } from '../effective/model.js';
import { progress } from '../effective/progress.js';
import type { Annotations } from '../extensions/annotations.js';
import type { CustomMessage } from '../extensions/index.js';
import { type InstanceLocation, locationIn, pointerTo } from '../instance-location.js';
import { isTooLong } from '../walk/too-long.js';
import { fillIn } from './custom-message.js';
import { describeFailure } from './messages.js';

interface Listing {
  readonly root: Schema;
  readonly location: Issue['in'];
  readonly annotations: Annotations;
  readonly issues: Issue[];
  /** A parent and its branch may both lead to one member, at every level of a deep value. */
  readonly visited: Set<string>;
  /** The texts that `maxLength` has refused so far, on which no pattern may run. */
  readonly tooLong: string[];
}

/** Why a value does not match. It follows only what fails, and stops at the cap. */
export function issuesOf(
  effective: EffectiveSchema,
  value: unknown,
  location: Issue['in'],
  annotations: Annotations,
): Issue[] {
  const issues: Issue[] = [];
  const listing = {
    root: effective.schema,
    location,
    annotations,
    issues,
    visited: new Set<string>(),
    tooLong: [],
  };
  const collector = new ValueIssues(listing, value, undefined, []);
  collector.collectBranch(effective);
  if (issues.length === 0) collector.fail('schema', 'is not valid');
  return issues;
}

class ValueIssues implements IssueCollector {
  /** How many of the texts that are too long lie outside this value. */
  readonly #tooLongBefore: number;

  constructor(
    private readonly listing: Listing,
    readonly value: unknown,
    readonly at: InstanceLocation | undefined,
    /** The schemas whose issues are being listed for this value, innermost first. */
    private readonly schemas: EffectiveSchema[],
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
    const schemas = this.schemas.flatMap(({ members }) => members.property(name) ?? []);
    const member = this.#collectorAt(key, schemas);
    member.#add(code, message, member.#customFor(code) ?? this.#customFor(code));
  }

  hasMessageFor(code: string): boolean {
    return this.#customFor(code) !== undefined;
  }

  collectBranch(effective: EffectiveSchema): void {
    this.schemas.unshift(effective);
    if (isTooLong(effective.schema, this.value)) this.listing.tooLong.push(this.value);
    if (effective.never) this.fail('false', 'is not allowed');
    else if (this.#collectOwnKeywords(effective)) this.#collectInside(effective);
    this.schemas.shift();
  }

  collectMember(key: Key, effective: EffectiveSchema, code: string): void {
    if (this.full) return;
    const holder = this.value as Record<Key, unknown>;
    const at = locationIn(holder, key, this.at);
    if (effective.matches(holder[key], at)) return;
    const { visited } = this.listing;
    if (visited.size === visited.add(`${effective.id} ${pointerTo(at)}`).size) return;
    if (effective.never) this.failAt(key, code, 'is not allowed');
    else this.#collectorAt(key, []).collectBranch(effective);
  }

  /** Gives false for a value of the wrong type, about which there is no more to say. */
  #collectOwnKeywords(effective: EffectiveSchema): boolean {
    const failures = effective.failureFinders.flatMap((find, index) =>
      this.#skippingPatterns(() => find(this.value, this.at)).result.map((failure) => ({
        failure,
        part: effective.parts[index] as Schema,
      })),
    );
    const wrongType = failures.find(({ failure }) => failure.keyword === 'type');
    for (const { failure, part } of wrongType ? [wrongType] : failures) {
      this.fail(failure.keyword, describeFailure(part, failure));
    }
    return !wrongType;
  }

  #collectInside(effective: EffectiveSchema): void {
    const { value } = this;
    if (isObject(value)) this.#collectProperties(effective, value);
    for (let index = 0; Array.isArray(value) && index < value.length && !this.full; index++) {
      const item = effective.members.item(index);
      if (item) this.collectMember(index, item, 'items');
    }
    for (const check of effective.checks) {
      if (!this.full && this.#surelyFails(check)) check.collectIssues(this);
    }
  }

  #surelyFails(check: Check): boolean {
    progress.triesEveryBranch = this.listing.tooLong.length > this.#tooLongBefore;
    const { result, isExact } = this.#skippingPatterns(() => check.matches(this.value, this.at));
    progress.triesEveryBranch = false;
    return isExact && !result;
  }

  #skippingPatterns<T>(work: () => T) {
    return skippingPatterns(
      (text) => this.listing.tooLong.includes(text, this.#tooLongBefore),
      work,
    );
  }

  #collectProperties({ members, registry }: EffectiveSchema, value: object): void {
    for (const name of members.required) {
      if (!Object.hasOwn(value, name)) this.failAt(name, 'required', 'is required');
    }
    for (const name of Object.keys(value)) {
      if (this.full) return;
      if (members.hasPatterns && isLongerThan(name, members.maxNameLength)) continue;
      const property = members.property(name);
      if (!property) continue;
      if (!property.hidden) this.collectMember(name, property, 'additionalProperties');
      else if (registry.direction === 'request') this.failAt(name, 'readOnly', 'is read-only');
    }
  }

  #collectorAt(key: Key, schemas: EffectiveSchema[]): ValueIssues {
    const holder = this.value as Record<Key, unknown>;
    const member = Object.hasOwn(holder, key) ? holder[key] : undefined;
    return new ValueIssues(this.listing, member, locationIn(holder, key, this.at), schemas);
  }

  #customFor(code: string): CustomMessage | undefined {
    for (const { parts } of this.schemas) {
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
    const message = template === undefined ? standard : fillIn(template, root, this.value, this.at);
    const given = typeof custom === 'object' ? custom.code : undefined;
    const code = given === undefined || given === '' ? keyword : given;
    const path = pointerTo(this.at);
    if (issues.some((issue) => issue.path === path && issue.message === message)) return;
    // Only a document that asks for numbers gets them, so the public type says text.
    issues.push({ in: location, path, code: code as string, message });
  }
}
