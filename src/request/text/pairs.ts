import { below, MAX_DEPTH, MAX_FIELDS, tooDeep, Unreadable } from '../unreadable.js';
import type { Decode } from './decoding.js';
import { type Text, type TypedValue, withItems } from './typed.js';

/** A decoded name and its value. Text is still encoded, as a list is cut before it is decoded. */
export type Pair = readonly [name: string, value: string | TypedValue];

/** The pairs of a query or a form, in order. */
export function splitPairs(
  text: string,
  decode: Decode,
  most = MAX_FIELDS,
): [name: string, value: string][] {
  const pairs: [string, string][] = [];
  let equals = -1;
  for (let start = 0; start < text.length; ) {
    let end = text.indexOf('&', start);
    if (end === -1) end = text.length;
    if (equals < start) equals = text.indexOf('=', start);
    if (equals === -1) equals = text.length;
    if (end > start) {
      if (pairs.length === most) throw tooManyFields();
      const cut = Math.min(equals, end);
      pairs.push([decode(text.slice(start, cut)), text.slice(cut + 1, end)]);
    }
    start = end + 1;
  }
  return pairs;
}

export function tooManyFields(): Unreadable {
  return new Unreadable(`must not have more than ${MAX_FIELDS} fields`, 'maxFields');
}

/** Values by name, with a list for a name that repeats. */
export function groupPairs<T>(pairs: Iterable<readonly [string, T]>): Record<string, T | T[]> {
  const lists = new Map<string, T[]>();
  for (const [name, value] of pairs) {
    if (!lists.get(name)?.push(value)) lists.set(name, [value]);
  }
  return Object.fromEntries(
    [...lists].map(([name, values]) => [name, values.length > 1 ? values : (values[0] as T)]),
  );
}

/** `['a', 'b', '']` for `a[b][]`. A name with stray brackets is one key. */
export function keysOf(name: string): string[] {
  const open = name.indexOf('[');
  if (open < 1 || !name.endsWith(']')) return [name];
  const keys = name.slice(open + 1, -1).split('][');
  if (keys.length >= MAX_DEPTH) throw tooDeep();
  return keys.some((key) => /[[\]]/.test(key)) ? [name] : [name.slice(0, open), ...keys];
}

/** The key for `[]`, which adds an item to a list. */
export function nextIndexIn(tree: Map<string, Text>): string {
  withItems.add(tree);
  return String(tree.size);
}

/** Puts a value into a tree. After the first key, an empty one means the next index. */
export function insertAt(
  tree: Map<string, Text>,
  keys: readonly string[],
  value: Text,
  at = 0,
): void {
  const key = keys[at] || (at === 0 ? '' : nextIndexIn(tree));
  const present = tree.get(key);
  const isLeaf = at === keys.length - 1;
  try {
    if (present !== undefined && isLeaf === present instanceof Map) throw mixedForms();
    if (!isLeaf) {
      const branch = present instanceof Map ? present : new Map<string, Text>();
      tree.set(key, branch);
      insertAt(branch, keys, value, at + 1);
    } else if (Array.isArray(present)) {
      present.push(value);
    } else {
      tree.set(key, present === undefined ? value : [present, value]);
    }
  } catch (thrown) {
    throw below(key, thrown);
  }
}

export function mixedForms(): Unreadable {
  return new Unreadable('must not be given both as a value and by its members');
}
