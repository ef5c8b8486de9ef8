import { serialize } from 'node:v8';
import type { Key } from '../../core/settings/source-location.js';
import type { DataFile } from '../../files/index.js';
import { keyOfPath, type ParsedFile } from './runtime/contents.js';

/** A file's value in the form that is quickest to read back exactly. */
export function parsedFileOf({ value, textAt }: DataFile): ParsedFile {
  const texts: Record<string, string> = {};
  const seen = new Set<object>();
  let fitsJson = true;

  function visit(member: unknown, path: Key[]): void {
    if (typeof member === 'number') {
      const text = textAt?.(path);
      if (text !== undefined && text !== String(member)) texts[keyOfPath(path)] = text;
      fitsJson &&= Number.isFinite(member) && !Object.is(member, -0);
    } else if (typeof member === 'object' && member !== null && !seen.has(member)) {
      seen.add(member);
      for (const [key, child] of Object.entries(member)) visit(child, [...path, key]);
    } else
      fitsJson &&= member === null || typeof member === 'string' || typeof member === 'boolean';
  }

  visit(value, []);
  return fitsJson
    ? { format: 'json', data: JSON.stringify(value), texts }
    : { format: 'v8', data: serialize(value).toString('base64'), texts };
}
