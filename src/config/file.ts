import { existsSync, readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { rounded } from '../core/json/large-integers.js';
import type { Faults } from '../core/settings/faults.js';
import { SourceLocation } from '../core/settings/source-location.js';
import { isObject, type JsonObject, messageOf } from '../core/values.js';
import { embedded } from '../files/embedded.js';
import { displayName, FileError, readDataFile } from '../files/index.js';
import { withPathsFrom } from './paths.js';
import type { Setting } from './setting.js';

export type ImportModule = (absolutePath: string) => Promise<JsonObject>;

/** What a user's file threw, in short, and where in their code. */
export type LocateError = (
  error: unknown,
  file: string,
) => { message: string; where: SourceLocation };

/** How a config file that is code is run. */
export interface CodeRunner {
  readonly importModule: ImportModule;
  readonly locateError?: LocateError;
}

export interface ConfigFile {
  readonly path: string;
  readonly value: JsonObject;
  readonly where: SourceLocation;
}

const USUAL_NAME = /^specwire\.config\.(ya?ml|json|[cm]?[jt]s)$/i;

export const isCode = (path: string): boolean => /\.[cm]?[jt]s$/i.test(path);

export function findConfigFile(folder: string, faults: Faults): string | undefined {
  const [first, ...others] = readdirSync(folder)
    .filter((name) => USUAL_NAME.test(name))
    .sort();
  if (first === undefined) return undefined;
  if (others.length > 0) {
    const message = `${others.join(' and ')} is here too. Keep one, or choose with --config.`;
    faults.error(
      'invalid_option',
      message,
      new SourceLocation({ name: displayName(join(folder, first)) }),
    );
  }
  return join(folder, first);
}

export async function readConfigFile(
  path: string,
  { importModule, locateError }: CodeRunner,
  faults: Faults,
): Promise<ConfigFile | undefined> {
  const name = displayName(path);
  try {
    const { value = {}, where } =
      isCode(path) && (embedded?.has(path) || existsSync(path))
        ? { value: await exportOf(path, importModule), where: new SourceLocation({ name }) }
        : readOptionsFile(path);
    if (isObject(value)) return { path, value, where };
    faults.error('invalid_option', 'a config file must hold an object of options.', where);
  } catch (error) {
    if (error instanceof RunError) {
      const { message, where } = locateError?.(error.cause, path) ?? {
        message: messageOf(error.cause),
        where: new SourceLocation({ name }),
      };
      faults.error('unreadable_file', `the file could not be run: ${message}`, where);
    } else if (error instanceof FileError) error.report(name, faults);
    else throw error;
  }
  return undefined;
}

function readOptionsFile(path: string) {
  const { value, where } = embedded?.dataFile(path) ?? readDataFile(path);
  return { value: rounded(value), where };
}

/** The default export, or what it gives if it is a function. */
async function exportOf(path: string, importModule: ImportModule): Promise<unknown> {
  const exported = await attempt(async () => defaultOf(await importModule(path)));
  if (exported === undefined) {
    throw new FileError('invalid_option', 'the file needs a default export.');
  }
  return typeof exported === 'function' ? ((await attempt(() => exported())) ?? null) : exported;
}

/** A module that was compiled to CommonJS has its default export one level further in. */
function defaultOf({ default: exported }: JsonObject): unknown {
  return isObject(exported) && exported.__esModule ? exported.default : exported;
}

/** Its cause is what the config file threw. */
class RunError extends Error {}

async function attempt(run: () => unknown): Promise<unknown> {
  try {
    return await run();
  } catch (error) {
    throw new RunError(undefined, { cause: error });
  }
}

/** A file's own settings, and those of each of its profiles. */
export function settingsOf({ path, value, where }: ConfigFile, faults: Faults) {
  const { $schema: _, profiles: declared, ...options } = value;
  const settingOf = (options: JsonObject, where: SourceLocation): Setting => ({
    path: [],
    value: withPathsFrom(dirname(path), options),
    where,
  });
  const profiles = new Map<string, Setting>();
  const refuse = (where: SourceLocation) =>
    faults.error('invalid_option', 'profiles must map each name to an object of options.', where);
  if (declared != null && !isObject(declared)) refuse(where.at('profiles'));
  for (const [name, profile] of Object.entries(isObject(declared) ? declared : {})) {
    const at = where.at('profiles').at(name);
    if (profile == null || isObject(profile)) profiles.set(name, settingOf(profile ?? {}, at));
    else refuse(at);
  }
  return { base: settingOf(options, where), profiles };
}
