import type { Schema } from '../../core/model/schema/index.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { brokenBound } from '../../schema/numeric-text.js';
import { below, Unreadable } from '../unreadable.js';
import type { ExpectedType } from './expected-type.js';
import type { ExpectedTypeCache } from './expected-type-cache.js';
import { isSafe, isWholeLiteral, largeNumber, unsafeInteger } from './numbers.js';

/** How one operation turns text into values. */
export interface Typing {
  readonly expectedTypes: ExpectedTypeCache;
  readonly lastWins: boolean;
  readonly bigIntegers: boolean;
  /** Chooses between the values that a text may stand for, where a schema allows several. */
  fits(schema: Schema, value: unknown): boolean;
}

/** A value that has its type already, such as parsed JSON or a file. */
export class TypedValue {
  constructor(
    readonly value: unknown,
    /** In a form, a list of one is written just as its item is. */
    readonly mayBeItem = false,
  ) {}
}

/** Decoded text with its structure but not yet its types. An array is a list, or a repeat. */
export type Text = string | TypedValue | Text[] | Map<string, Text>;

/** The maps that have had an entry written as `name[]`, which no object has. */
export const withItems = new WeakSet<Map<string, Text>>();

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['yes', true],
  ['false', false],
  ['0', false],
  ['no', false],
]);

/** Gives text its declared types. What does not convert stays text, for the schema to refuse. */
export function typed(text: Text, expected: ExpectedType, typing: Typing): unknown {
  const value = convert(text, expected, typing);
  if (!expected.takesNull || value === null || !isEmpty(text)) return value;
  return typing.fits(expected.schema, value) || !typing.fits(expected.schema, null) ? value : null;
}

function isEmpty(text: Text): boolean {
  if (text instanceof TypedValue) return false;
  return (text instanceof Map ? text.size : text.length) === 0;
}

function convert(text: Text, expected: ExpectedType, typing: Typing): unknown {
  if (typeof text === 'string') {
    if (expected.takesScalar || !expected.takesArray) return scalar(text, expected, typing);
    if (text === '' && (expected.delimiter || !expected.item().takesText)) return [];
    if (expected.delimiter) return array(text.split(expected.delimiter), expected, typing);
    if (expected.item().delimiter) return array([text], expected, typing);
    // A list of lists of lists may have no end, so one level is wrapped and no more.
    return [scalar(text, expected.item(), typing)];
  }
  if (text instanceof TypedValue) {
    const { value, mayBeItem } = text;
    const needsList = expected.takesArray && !expected.takesScalar && !expected.takesObject;
    return mayBeItem && needsList && value !== null && !Array.isArray(value) ? [value] : value;
  }
  if (text instanceof Map) {
    const items = itemsOf(text, expected);
    if (items) return array(items, expected, typing);
    if (expected.takesObject && withItems.has(text)) throw new Unreadable('must be object', 'type');
    return object(text, expected, typing);
  }
  if (expected.takesArray || expected.isUntyped) return array(text, expected, typing);
  return typed(single(text, typing), expected, typing);
}

/** The one value of something that was sent once or more. */
export function single<T>(values: readonly T[], { lastWins }: Typing): T {
  if (values.length > 1 && !lastWins) throw new Unreadable('must be given only once', 'repeated');
  return values[values.length - 1] as T;
}

/** Parses by the whole schema and then by each branch, until a value fits. Else the first result stands. */
export function firstThatFits(
  expected: ExpectedType,
  typing: Typing,
  read: (expected: ExpectedType) => unknown,
): unknown {
  let first: unknown;
  for (const branch of [expected, ...expected.branches]) {
    try {
      const value = read(branch);
      if (typing.fits(expected.schema, value)) return value;
      first ??= value;
    } catch (thrown) {
      if (!(thrown instanceof Unreadable)) throw thrown;
      first ??= thrown;
    }
  }
  if (first instanceof Unreadable) throw first;
  return first;
}

function scalar(text: string, expected: ExpectedType, typing: Typing): unknown {
  if (!expected.takesText) {
    const value = literal(expected.isTrimmed ? text.trim() : text, expected, typing);
    return value ?? (expected.takesNull && (text === '' || text === 'null') ? null : text);
  }
  if (!expected.takesInteger && !expected.takesBoolean) return text;
  // Both would do. `7` is a number, but `007` and `yes` would lose something as anything but text.
  const fitsAsText = !isOutOfBounds(text, expected) && typing.fits(expected.schema, text);
  if (fitsAsText && NUMBER.test(text) && !isSafe(Number(text))) return text;
  const value = literal(text, expected, typing);
  if (value === undefined || !fitsAsText) return value ?? text;
  return String(value) === text && typing.fits(expected.schema, value) ? value : text;
}

/** A number that breaks its bounds must not get past them as text. */
function isOutOfBounds(
  text: string,
  { takesInteger, takesFraction, parts }: ExpectedType,
): boolean {
  const isNumber = takesFraction ? NUMBER.test(text) : takesInteger && isWholeLiteral(text);
  return isNumber && parts.some((part) => brokenBound(part, text));
}

function literal(text: string, expected: ExpectedType, typing: Typing): unknown {
  if (expected.takesInteger && NUMBER.test(text)) {
    const number = Number(text);
    if (isSafe(number)) return number;
    if (!expected.takesFraction && !isWholeLiteral(text)) throw unsafeInteger();
    return largeNumber(text, expected, typing.bigIntegers);
  }
  return expected.takesBoolean ? BOOLEANS.get(text.toLowerCase()) : undefined;
}

function array(items: readonly Text[], expected: ExpectedType, typing: Typing): unknown[] {
  return items.map((item, index) => {
    try {
      return typed(item, expected.item(index), typing);
    } catch (thrown) {
      throw below(index, thrown);
    }
  });
}

function object(members: Map<string, Text>, expected: ExpectedType, typing: Typing): JsonObject {
  const value: JsonObject = {};
  for (const [name, member] of members) {
    try {
      setOwn(value, name, typed(member, expected.property(name), typing));
    } catch (thrown) {
      throw below(name, thrown);
    }
  }
  return value;
}

/** `a[0]=x&a[1]=y` is a list. Gaps close up, so a huge index costs nothing. */
function itemsOf(members: Map<string, Text>, expected: ExpectedType): Text[] | undefined {
  if (!expected.takesArray && !expected.isUntyped) return undefined;
  const entries = [...members];
  const isIndexed = entries.every(([key], index) =>
    expected.takesArray ? /^\d+$/.test(key) : key === String(index),
  );
  if (!isIndexed || entries.length === 0) return undefined;
  return entries.sort(([a], [b]) => Number(a) - Number(b)).map(([, item]) => item);
}
