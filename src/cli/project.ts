import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Config, loadConfig } from '../config/index.js';
import { type ApiOptions, redirectPolicy } from '../options.js';
import type { Invocation } from './flags.js';
import { importModule } from './import-module.js';
import { locateError } from './locate-error.js';
import { configFields } from './options.js';
import { UserError } from './user-error.js';

const USUAL_DOCUMENTS = ['openapi.yaml', 'openapi.yml', 'openapi.json'];
export const USUAL_CONTROLLERS = 'api';
export const USUAL_TYPES = 'api.generated.ts';

/** What a command works on: the config file, the variables and the flags, merged. */
export interface Project {
  /** For `createApi`, less what is found in `controllers`. */
  readonly options: ApiOptions;
  /** Folders and files. Empty for a project with no code. */
  readonly controllers: string[];
  /** The file of generated types. */
  readonly types: string | undefined;
  readonly workers: number;
  /** Whether a repeated `operationId` is only a warning. */
  readonly mayRepeatIds?: boolean;
  readonly config: Pick<Config, 'files' | 'warnings' | 'logsLifecycle'>;
}

interface Configured extends Omit<Partial<ApiOptions>, 'controllers'> {
  controllers?: string | object | (string | object)[];
  envFile?: string | string[] | false;
  types?: string;
  workers?: number;
}

export function readConfig(
  { configFile, profiles, flags }: Invocation,
  env = process.env,
): Promise<Config> {
  return loadConfig({
    fields: configFields,
    redirect: redirectPolicy,
    file: configFile,
    profiles,
    flags,
    env,
    importModule,
    locateError,
  });
}

export async function loadProject(invocation: Invocation): Promise<Project> {
  return projectOf(await readConfig(invocation));
}

/** `exists` tells whether the project has a file or folder, for what the config does not name. */
export function projectOf(config: Config, exists: (path: string) => boolean = existsSync): Project {
  const {
    controllers: given,
    envFile: _,
    types,
    workers = 1,
    ...options
  } = config.options as Configured;
  const usual = join(process.env.DINO_CONTEXT_ROOT ?? '', USUAL_CONTROLLERS);
  // A mock of some other document must not pick up the code that happens to be here.
  const guessed = options.unbound !== 'mock' && exists(usual);
  const entries = [given ?? (guessed ? usual : [])].flat();
  const controllers = entries.filter((entry) => typeof entry === 'string');
  return {
    options: {
      ...options,
      spec: options.spec ?? usualDocument(exists),
      controllers: entries.filter((entry) => typeof entry !== 'string'),
    },
    controllers,
    types: types ?? controllers.map((folder) => join(folder, USUAL_TYPES)).find(existsSync),
    workers,
    config,
  };
}

function usualDocument(exists: (path: string) => boolean): string {
  const found = USUAL_DOCUMENTS.find(exists);
  if (found) return found;
  throw new UserError(
    'There is no openapi.yaml here. Name the document, or start a project with "specwire init DIR".',
  );
}
