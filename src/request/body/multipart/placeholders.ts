import { isDeepStrictEqual } from 'node:util';
import type { UploadedFile } from '../../../core/http/context.js';
import { isPlainObject, type JsonObject, own } from '../../../core/values.js';
import { namesBehind } from '../../../schema/aliases.js';
import { Feature, featuresOf } from '../../../schema/features.js';
import type { ExpectedType } from '../../text/expected-type.js';

// A schema describes a file as a string, so while a body is checked, each has a string as its placeholder.

const placeholders = new WeakMap<object, string>();

/** The placeholder has a length that passes; the file's real size is checked apart. */
export function registerFile(file: UploadedFile, index: number, expected: ExpectedType): void {
  const { min, max } = expected.lengths;
  placeholders.set(file, String(index).padEnd(min, '_').slice(0, max));
}

export function withPlaceholders(value: unknown): unknown {
  if (!isPlain(value)) return value;
  return placeholders.get(value) ?? mapMembers(value, withPlaceholders);
}

/** Puts each file of `original` back in its place in the checked value. */
export function withFiles(checked: unknown, original: unknown, expected: ExpectedType): unknown {
  if (!isPlain(original)) return checked;
  if (placeholders.has(original)) return original;
  if (!isPlain(checked)) return checked;
  const isRenamed = !Array.isArray(checked) && featuresOf(expected.schema) & Feature.alias;
  return mapMembers(checked, (member, key) => {
    const name = isRenamed ? sentName(key, member, original as JsonObject, expected) : key;
    if (name === undefined) return member;
    const inner = Array.isArray(checked) ? expected.item(Number(key)) : expected.property(name);
    return withFiles(member, own(original as JsonObject, name), inner);
  });
}

/** The field that a member came from, where `x-alias` may have renamed it. None for a default. */
function sentName(key: string, member: unknown, original: JsonObject, { schema }: ExpectedType) {
  const declared = namesBehind(key, schema);
  if (declared.length === 0) return key;
  const isSource = (name: string) =>
    isDeepStrictEqual(withPlaceholders(own(original, name)), member);
  return (
    [...declared, key].find(isSource) ?? declared.find((name) => Object.hasOwn(original, name))
  );
}

function mapMembers(value: object, change: (member: unknown, key: string) => unknown): unknown {
  if (Array.isArray(value)) return value.map((item, index) => change(item, String(index)));
  return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, change(one, key)]));
}

function isPlain(value: unknown): value is object {
  return Array.isArray(value) || isPlainObject(value);
}
