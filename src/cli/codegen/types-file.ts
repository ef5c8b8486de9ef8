import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { quote } from '../../core/settings/suggest.js';
import { messageOf } from '../../core/values.js';
import type { Project } from '../project.js';
import { print, shortPath } from '../terminal.js';
import { UserError } from '../user-error.js';
import { BANNER, generateTypes } from './index.js';
import type { ProjectDocument } from './project-document.js';

export function isDeclarationFile(path: string): boolean {
  return /\.d\.[cm]?ts$/.test(path);
}

/** The `types` option, else the file of any name that was generated into a controllers folder. */
export function typesFileOf({ types, controllers }: Project): string | undefined {
  const statsOf = (path: string) => statSync(path, { throwIfNoEntry: false });
  return (
    types ??
    controllers
      .filter((path) => statsOf(path)?.isDirectory())
      .flatMap((folder) => readdirSync(folder).map((name) => join(folder, name)))
      .filter((path) => /\.[cm]?ts$/.test(path) && statsOf(path)?.isFile())
      .find((path) => readTypes(path)?.startsWith(BANNER))
  );
}

export function sourceFor(loaded: ProjectDocument, path = ''): string {
  const source = generateTypes(loaded, isDeclarationFile(path));
  loaded.faults.throwIfAny();
  return source;
}

/** Leaves an up-to-date file alone, so that nothing that watches it is woken. */
export function writeTypes(loaded: ProjectDocument, path: string): void {
  const source = sourceFor(loaded, path);
  const present = readTypes(path);
  if (present === source) return;
  if (present?.trim() && !present.includes(BANNER)) {
    throw new UserError(
      `${nameOf(path)} was not written by "specwire types". Remove it, or name another file.`,
    );
  }
  if (!/\.[cm]?ts$/.test(path)) throw new UserError(`${nameOf(path)} must end in .ts.`);
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, source);
  } catch (error) {
    throw new UserError(`${nameOf(path)} cannot be written: ${messageOf(error)}`);
  }
  print(`Wrote ${shortPath(path)}`);
}

export function checkTypes(loaded: ProjectDocument, path: string): void {
  const present = readTypes(path);
  if (present === sourceFor(loaded, path)) return;
  const state = present === undefined ? 'missing' : 'stale';
  throw new UserError(`${nameOf(path)} is ${state}. Run "specwire types" without --check.`);
}

/** Git and editors may have changed the line ends, or added a byte order mark. */
function readTypes(path: string): string | undefined {
  if (!existsSync(path)) return undefined;
  if (statSync(path).isDirectory())
    throw new UserError(`${nameOf(path)} is a folder. Name a file.`);
  return readFileSync(path, 'utf8')
    .replace(/^\uFEFF/, '')
    .replaceAll('\r\n', '\n');
}

function nameOf(path: string): string {
  return quote(shortPath(path));
}
