// The general path walks a reply three times: to make it plain, to validate it and to write it. This
// does all in one walk for the common schemas, and declines any other value, valid or not.
import { endianness } from 'node:os';
import type { EffectiveSchema } from '../effective/model.js';
import { endValidation } from '../effective/progress.js';
import { toJsonValue } from '../json-value/index.js';
import { sharedOutput } from './output.js';
import { type Hiding, WriterPlan } from './plan.js';
import { sourceOf } from './source.js';

/** Gives the very JSON that the general path would for a valid reply, or else `undefined`. */
export type ReplyWriter = (value: unknown) => string | undefined;

/** Of a check: it may have a writer that does its work and that of `toJson` at once. */
export interface MayWrite {
  readonly compileWriter?: (() => ReplyWriter | undefined) | undefined;
}

type Write = (value: unknown, at: number, depth: number) => number;

const NOTHING_HIDDEN: Hiding = { mask: false, hasSecrets: false };
const ANYTHING = {};

const { prototype: datePrototype } = Date;
const { toJSON, toISOString, getTime } = datePrototype;
const areDatesNative = [toJSON, toISOString, getTime].every((method) =>
  String(method).includes('[native code]'),
);

const isPlainDate = (value: Date) =>
  value.toJSON === toJSON && value.toISOString === toISOString && areDatesNative;

const timeOf = (date: Date) => getTime.call(date);

const compiled = new WeakMap<EffectiveSchema, Write[]>();
/** There is one output, and a getter in a reply could start another. */
let isWriting = false;

/**
 * None where users have keywords, since those may look at any part of the whole, nor on a
 * machine whose code units Node would read backwards.
 */
export function replyWriter(effective: EffectiveSchema, hiding: Hiding): ReplyWriter | undefined {
  if (effective.registry.compiler.userKeywords.size > 0 || endianness() !== 'LE') return undefined;
  const write = writeOf(effective, hiding);
  const { take } = sharedOutput();
  return (value) => {
    if (isWriting) return undefined;
    isWriting = true;
    let end = -1;
    try {
      end = write(value, 0, 0);
    } catch {
      // The general path meets the same fault, and reports it.
    }
    isWriting = false;
    endValidation();
    const json = take(Math.max(end, 0));
    return end < 0 ? undefined : json;
  };
}

function writeOf(effective: EffectiveSchema, hiding: Hiding): Write {
  const writes = compiled.get(effective) ?? [];
  compiled.set(effective, writes);
  const index = Number(hiding.mask) + 2 * Number(hiding.hasSecrets);
  writes[index] ??= compile(effective, hiding);
  return writes[index];
}

function compile(effective: EffectiveSchema, hiding: Hiding): Write {
  const below: (EffectiveSchema | 'free')[] = [];
  const plan = new WriterPlan(effective, hiding);
  const source = sourceOf(plan, below);
  const writerOf = (index: number) => {
    const member = below[index] as EffectiveSchema | 'free';
    return member === 'free'
      ? writeOf(effective.registry.effectiveOf(ANYTHING), NOTHING_HIDDEN)
      : writeOf(member, hiding);
  };
  const fits = source.includes('fits(') ? effective.compile() : undefined;
  const scope = { ...sharedOutput(), fits, writerOf, isPlainDate, timeOf, toJsonValue };
  return new Function('scope', `'use strict'; const { ${Object.keys(scope)} } = scope; ${source}`)(
    scope,
  );
}
