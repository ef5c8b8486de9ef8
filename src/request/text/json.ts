import { quoteLargeNumbers } from '../../core/json/index.js';
import { type JsonObject, messageOf, setOwn } from '../../core/values.js';
import { below, MAX_DEPTH, tooDeep, Unreadable } from '../unreadable.js';
import type { ExpectedType } from './expected-type.js';
import { isSafe, largeNumber, unsafeInteger } from './numbers.js';

/** `JSON.parse`, but with a limit on nesting, and no integer is rounded. */
export function parseJson(text: string, expected: ExpectedType, bigIntegers: boolean): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The engine's own message quotes the text, which may hold a secret.
    const position = / at position (\d+)[^"]*$/.exec(messageOf(error))?.[0] ?? '';
    throw new Unreadable(`is not valid JSON${position}`);
  }
  return hasLargeNumbers(value) ? parseExactly(text, expected, bigIntegers) : value;
}

export function assertShallow(value: unknown): void {
  hasLargeNumbers(value);
}

/** Also refuses a value that is nested too deeply, since one walk serves for both. */
function hasLargeNumbers(value: unknown, depth = 0): boolean {
  if (typeof value === 'number') return !isSafe(value);
  if (typeof value !== 'object' || value === null) return false;
  if (depth === MAX_DEPTH) throw tooDeep();
  let found = false;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) {
      if (hasLargeNumbers(value[index], depth + 1)) found = true;
    }
  } else {
    for (const key in value) {
      const member = (value as JsonObject)[key];
      if (typeof member !== 'string' && hasLargeNumbers(member, depth + 1)) found = true;
    }
  }
  return found;
}

/** For a value that a host has parsed: its digits are gone, so a large integer may be rounded. */
export function assertUnrounded(value: unknown, expected: ExpectedType): void {
  if (!hasLargeNumbers(value)) return;
  mapLeaves(value, expected, (leaf, { takesFraction }) => {
    const isFloat = takesFraction && Number.isFinite(leaf);
    if (typeof leaf === 'number' && !isSafe(leaf) && !isFloat) throw unsafeInteger();
    return leaf;
  });
}

/** What a large number becomes depends on the type that is expected where it stands. */
function parseExactly(text: string, expected: ExpectedType, bigIntegers: boolean): unknown {
  const { quoted, literalOf } = quoteLargeNumbers(text);
  return mapLeaves(JSON.parse(quoted), expected, (leaf, own) => {
    const literal = literalOf(leaf);
    return literal === undefined ? leaf : largeNumber(literal, own, bigIntegers);
  });
}

/** Changes a value in place. */
function mapLeaves(
  value: unknown,
  expected: ExpectedType,
  change: (leaf: unknown, expected: ExpectedType) => unknown,
): unknown {
  if (typeof value !== 'object' || value === null) return change(value, expected);
  for (const [key, member] of Object.entries(value)) {
    const inner = Array.isArray(value) ? expected.item(Number(key)) : expected.property(key);
    try {
      const changed = mapLeaves(member, inner, change);
      if (changed !== member) setOwn(value as JsonObject, key, changed);
    } catch (thrown) {
      throw below(key, thrown);
    }
  }
  return value;
}
