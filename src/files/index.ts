import { readFileSync, statSync } from 'node:fs';
import { isAbsolute, relative } from 'node:path';
import { type Key, SourceLocation } from '../core/settings/source-location.js';
import { lazy, messageOf } from '../core/values.js';
import { decode } from './decode.js';
import { FileError } from './file-error.js';
import { parseJson } from './json.js';
import { jsonOffsets } from './json-offsets.js';
import { MAX_FILE_BYTES, MAX_FILE_MEGABYTES } from './limits.js';
import { lineFinder } from './lines.js';
import { offsetsAt } from './offset-tree.js';
import { spelledOnDisk } from './spelling.js';
import { parseYaml } from './yaml/index.js';

export { decode, FileError, spelledOnDisk };

/** The content of a YAML or JSON file. */
export interface DataFile {
  /** An integer that a number cannot hold exactly is a BigInt. */
  readonly value: unknown;
  readonly where: SourceLocation;
  /** A number as it was written, for where `1.0` is not the same as `1`. */
  textAt?(path: readonly Key[]): string | undefined;
}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EACCES: 'this user may not read the file.',
};

/** Throws a `FileError`. */
export function readDataFile(path: string): DataFile {
  let bytes: Buffer;
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new FileError('unreadable_file', 'it is a folder, not a file.');
    if (!stats.isFile()) throw new FileError('unreadable_file', 'it is not a regular file.');
    checkSize(stats.size);
    bytes = readFileSync(path);
  } catch (error) {
    if (error instanceof FileError) throw error;
    const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ''];
    throw new FileError('unreadable_file', reason ?? `${messageOf(error)}.`);
  }
  return parseDataFile(bytes, displayName(path));
}

/** Throws a `FileError`. */
export function parseDataFile(bytes: Uint8Array, name: string): DataFile {
  const text = decode(bytes);
  const { value, offsets } = parse(text, name);
  const lines = lazy(() => lineFinder(text));
  return {
    value,
    where: new SourceLocation({
      name,
      positionOf: (path) => lines()(offsetsAt(offsets, path).offset),
    }),
    textAt: (path) => offsetsAt(offsets, path).text,
  };
}

export function checkSize(bytes: number): void {
  if (bytes <= MAX_FILE_BYTES) return;
  throw new FileError('limit_exceeded', `the file is larger than ${MAX_FILE_MEGABYTES} MB.`);
}

/** Relative to the working folder if it lies inside, so that a terminal can link to it. */
export function displayName(path: string): string {
  const inside = relative(process.cwd(), path);
  return inside === '' || inside.startsWith('..') || isAbsolute(inside) ? path : inside;
}

function parse(text: string, name: string) {
  const isNamedJson = /\.json$/i.test(name);
  if ((isNamedJson ? /^\s*[[{/]/ : /^\s*[[{]/).test(text)) {
    try {
      return { value: parseJson(text), offsets: jsonOffsets(text) };
    } catch (error) {
      // Broken JSON is often valid YAML that means something else.
      if (isNamedJson) throw error;
    }
  }
  return parseYaml(text);
}
