import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Faults } from '../core/settings/faults.js';
import { SourceLocation } from '../core/settings/source-location.js';
import { type JsonObject, messageOf, own } from '../core/values.js';
import { embedded } from '../files/embedded.js';
import { decode, displayName, FileError } from '../files/index.js';
import { envFileOf } from './env-file-option.js';
import { parseEnvFile } from './env-syntax.js';
import { type ConfigFile, isCode } from './file.js';
import { commaList } from './setting.js';
import type { Environment } from './variables.js';

const pathsRead = new Set<string>();

/** Each file that `envFile` has named, whether or not it exists and the config could be loaded. */
export const namedEnvFiles = (): string[] => [...pathsRead];

/** Whether the file that a fault names holds variables, so that its lines must not be shown. */
export const isEnvFile = (name: string): boolean => pathsRead.has(resolve(name));

/** Puts the variables of `envFile` into the environment. */
export class EnvFiles {
  private readonly paths: string[] = [];
  /** The line that set each variable. */
  readonly locations = new Map<string, SourceLocation>();
  #isOverridden = false;

  constructor(
    private readonly env: Environment,
    private readonly profiles: readonly string[] | undefined,
    private readonly faults: Faults,
  ) {}

  /** A variable that is set already wins, and then the last file that has it. */
  load(option: unknown, folder: string): void {
    for (const path of pathsOf(option, folder).reverse()) {
      if (this.paths.includes(path)) continue;
      this.paths.push(path);
      const name = displayName(path);
      pathsRead.add(path);
      try {
        for (const { name: variable, value, line } of parseEnvFile(textOf(path)).reverse()) {
          if (own(this.env, variable) !== undefined) continue;
          this.env[variable] = value;
          this.locations.set(
            variable,
            new SourceLocation({ name, positionOf: () => ({ line, column: 1 }) }),
          );
        }
      } catch (error) {
        if (!(error instanceof FileError)) throw error;
        error.report(name, this.faults);
      }
    }
  }

  /** Loads what a config file names. What it loads may choose a profile that names more. */
  loadNamedIn(options: JsonObject, configPath: string): void {
    const load = () => {
      const chosen = this.profiles ?? commaList(this.env.SPECWIRE_PROFILE ?? '');
      if (this.#isOverridden) return;
      // A built server may be started from its project, and the file is then not beside it.
      const folders = [dirname(configPath), ...(embedded ? [process.cwd()] : [])];
      for (const folder of folders) this.load(envFileOf(options, chosen), folder);
    };
    load();
    load();
  }

  /** For a flag or `SPECWIRE_ENV_FILE`, which replace what the config file names. */
  override(option: unknown, folder: string): void {
    this.#isOverridden = true;
    this.load(option, folder);
  }

  /** Loads what a file that has been read or run names, and warns if that comes too late for it. */
  settle({ path, value, where }: ConfigFile): void {
    const foreseen = this.paths.length;
    this.loadNamedIn(value, path);
    if (!isCode(path) || this.#isOverridden) return;
    const [first, late] = [this.paths[0], this.paths[foreseen]];
    const isUnwanted = !value.envFile && !value.profiles && first !== undefined;
    const outcome = late
      ? `${displayName(late)} was loaded only after this file had run`
      : isUnwanted && `${displayName(first)} was loaded, though the options do not name it`;
    const advice = "Write envFile as plain text with no condition, as in envFile: '.env'.";
    if (outcome) this.faults.warn('invalid_option', `${outcome}. ${advice}`, where);
  }
}

function pathsOf(option: unknown, folder: string): string[] {
  return [option]
    .flat()
    .flatMap((path) => (path && typeof path === 'string' ? resolve(folder, path) : []));
}

/** Empty if there is no such file: in production, the host sets the variables. */
function textOf(path: string): string {
  try {
    if (statSync(path, { throwIfNoEntry: false }) === undefined) return '';
    return decode(readFileSync(path));
  } catch (error) {
    if (error instanceof FileError) throw error;
    throw new FileError('unreadable_file', `envFile cannot be read: ${messageOf(error)}.`);
  }
}
