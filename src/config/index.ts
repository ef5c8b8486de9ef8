import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Fault, Faults } from '../core/settings/faults.js';
import type { Fields } from '../core/settings/read.js';
import { SourceLocation } from '../core/settings/source-location.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { object, optional, type Redirect } from '../core/settings/types.js';
import type { JsonObject } from '../core/values.js';
import { embedded } from '../files/embedded.js';
import { isDinoFile, translateDino } from './dino.js';
import { envFileOptionsIn } from './env-file-option.js';
import { EnvFiles } from './env-files.js';
import { type CodeRunner, findConfigFile, isCode, readConfigFile, settingsOf } from './file.js';
import { fromText } from './from-text.js';
import { locationsOf, merge } from './merge.js';
import { optionTree } from './option-tree.js';
import { commaList, type Setting } from './setting.js';
import { type Environment, readVariables } from './variables.js';

export { maskSecrets } from './secrets.js';

interface Flag {
  readonly flag: string;
  readonly path: readonly string[];
  readonly value: unknown;
}

interface ConfigRequest extends CodeRunner {
  /** The types of the options. */
  readonly fields: Fields;
  readonly redirect?: Redirect;
  /** Else `SPECWIRE_CONFIG`, else `specwire.config.*` in the working folder. */
  readonly file?: string | undefined;
  /** Else those of `SPECWIRE_PROFILE`. */
  readonly profiles?: readonly string[] | undefined;
  /** In the order given. Text is turned into the type that the option takes. */
  readonly flags?: readonly Flag[];
  /** The flags that a server was built with. Variables win over these. */
  readonly builtFlags?: readonly Flag[];
  /** What `envFileOptionsIn` found in the source of a config file that is built into a server. */
  readonly builtEnvFiles?: JsonObject | undefined;
  /** It gains the variables of `envFile`. */
  readonly env?: Environment;
  readonly cwd?: string;
}

export interface Config {
  /** Checked, but as a user would write them: no defaults. A file's paths are made absolute. */
  readonly options: JsonObject;
  /** The absolute path of each file that was read. */
  readonly files: string[];
  /** The name of every profile that the file defines. */
  readonly profiles: string[];
  /** Where each option was set, by its dotted name. */
  readonly sources: Map<string, string>;
  readonly warnings: Fault[];
  /** Whether lifecycle events go to the log beside the requests, as a dino-express file may ask. */
  readonly logsLifecycle?: boolean;
}

/**
 * Merges a dino-express file, the config file, its profiles, variables and flags, later winning.
 * Throws a `BootError` that names the source of each wrong key and value.
 */
export async function loadConfig(request: ConfigRequest): Promise<Config> {
  const { fields, redirect, flags = [], env = process.env, cwd = process.cwd() } = request;
  const faults = new Faults();
  const tree = optionTree(fields);
  const fromFlag = ({ flag, path, value }: Flag) =>
    fromText({ path, value, where: new SourceLocation({ name: flag }) }, tree, faults);
  const built = (request.builtFlags ?? []).flatMap(fromFlag);
  const given = flags.flatMap(fromFlag);
  const envFiles = new EnvFiles(env, request.profiles, faults);
  const variable = readVariables({ SPECWIRE_ENV_FILE: env.SPECWIRE_ENV_FILE }, tree, faults);
  const named = [...built, ...variable, ...given].findLast(({ path }) => path[0] === 'envFile');
  if (named) envFiles.override(named.value, cwd);
  const { native, dino, root } = await readFiles({ ...request, env, cwd }, envFiles, faults);
  const file = native && settingsOf(native, faults);
  const declared = file?.profiles ?? new Map<string, Setting>();
  const translated = dino && translateDino(dino, root, native?.value.services, faults);
  const base = [...(translated?.settings ?? []), ...(file ? [file.base] : [])];
  const chosen =
    chooseProfiles(request.profiles, env, declared, faults) ?? translated?.profiles ?? [];
  const all = [
    ...base,
    ...chosen.flatMap((name) => declared.get(name) ?? []),
    ...built,
    ...readVariables(env, tree, faults, redirect, envFiles.locations),
    ...given,
  ];

  // No one source has to be complete.
  const type = object(
    Object.fromEntries(Object.entries(fields).map(([name, field]) => [name, optional(field, '')])),
    redirect,
  );
  const check = (settings: Setting[]) => {
    const merged = merge(settings, tree);
    type.read(merged.value, { faults, code: 'invalid_option', where: merged.where, name: '' });
    return merged;
  };
  // A mistake should not wait for the day on which its profile is used, or its override removed.
  check(base);
  for (const profile of declared.values()) check([...base, profile]);
  const merged = check(all);
  faults.throwIfAny();
  return {
    options: merged.value,
    files: [dino, native].flatMap((read) => read?.path ?? []),
    profiles: [...declared.keys()],
    sources: new Map(locationsOf(merged, tree).map(([name, where]) => [name, String(where)])),
    warnings: faults.list('warning'),
    logsLifecycle: translated?.logsEvents === true && merged.value.accessLog === true,
  };
}

async function readFiles(
  request: ConfigRequest & { env: Environment; cwd: string },
  envFiles: EnvFiles,
  faults: Faults,
) {
  const { env, cwd, builtEnvFiles } = request;
  const read = async (path: string | undefined) =>
    path ? readConfigFile(resolve(cwd, path), request, faults) : undefined;
  // A built server takes no config file that only happens to be where it is started.
  const name =
    request.file || env.SPECWIRE_CONFIG || (embedded ? undefined : findConfigFile(cwd, faults));
  if (name && isCode(name)) {
    const file = resolve(cwd, name);
    envFiles.loadNamedIn(builtEnvFiles ?? envFileOptionsIn(file), file);
  }
  const main = await read(name);
  if (main) envFiles.settle(main);
  const root = resolve(cwd, env.DINO_CONTEXT_ROOT ?? '');
  if (main && isDinoFile(main)) return { dino: main, root };
  const path = env.DINO_CONFIG_PATH;
  const dino = await read(path && (existsSync(resolve(cwd, path)) ? path : resolve(root, path)));
  return { native: main, dino, root };
}

function chooseProfiles(
  given: readonly string[] | undefined,
  env: Environment,
  declared: ReadonlyMap<string, Setting>,
  faults: Faults,
): readonly string[] | undefined {
  if (!given && !env.SPECWIRE_PROFILE) return undefined;
  const names = given ?? commaList(env.SPECWIRE_PROFILE ?? '');
  const where = new SourceLocation({ name: given ? '--profile' : 'SPECWIRE_PROFILE' });
  const choices =
    declared.size > 0
      ? `Choose from: ${[...declared.keys()].join(', ')}.`
      : 'Define it under "profiles" in the config file.';
  for (const name of names.filter((name) => !declared.has(name))) {
    const advice = didYouMean(name, declared.keys(), choices);
    faults.error('invalid_option', `there is no profile ${quote(name)}.${advice}`, where);
  }
  return names;
}
