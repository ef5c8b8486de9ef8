import type { Config } from '../../config/index.js';
import { toJson } from '../../core/json/index.js';
import type { ApiDocument } from '../../core/model/operation.js';
import { BootError, type Fault, formatFault } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import type { Settings } from '../../options.js';
import { boot } from '../boot.js';
import type { Invocation } from '../flags.js';
import { type Project, projectOf, readConfig } from '../project.js';

/** One way in which the built server may be started: with no profile, or with one. */
export interface Variant {
  readonly config: Config;
  readonly project: Project;
  readonly settings: Settings;
  readonly document: ApiDocument;
}

export interface Checked {
  /** The first is the one that starts by default. */
  readonly variants: [Variant, ...Variant[]];
  readonly warnings: Fault[];
}

const isSetting = (name: string | symbol) => /^(SPECWIRE_|DINO_|PORT$)/.test(String(name));

/**
 * A build is for any machine, so it takes no setting from this one's variables or `.env` file. The
 * project's code still gets the other variables, which it may need in order to load.
 */
function readPortableConfig(invocation: Invocation): Promise<Config> {
  for (const name of Object.keys(process.env).filter(isSetting)) delete process.env[name];
  const env = new Proxy(process.env, {
    set: (variables, name, value) => isSetting(name) || Reflect.set(variables, name, value),
  });
  return readConfig(invocation, env);
}

/** Runs every check on the config alone and on each profile, or on those of `--profile` together. */
export async function checkVariants(invocation: Invocation): Promise<Checked> {
  const warnings = new Map<string, Fault>();
  const compiled = new Set<string>();

  async function check(config: Config): Promise<Variant> {
    const project = projectOf(config);
    // A store and a TLS key belong to the machine that serves, and its boot checks them.
    const away = { logger: false, store: undefined, https: undefined } as const;
    const { api, runtime, settings, validation } = await boot(project, away);
    const { document, faults } = runtime;
    // Compiling is the slow check, and most profiles change nothing that it depends on.
    const key = toJson([document.fingerprint(), config.sources.get('validation.engine')]);
    if (!compiled.has(key)) validation.compileAll();
    compiled.add(key);
    await api.close();
    faults.throwIfAny();
    for (const fault of [...config.warnings, ...faults.list('warning')]) {
      warnings.set(formatFault(fault), fault);
    }
    return { config, project, settings, document };
  }

  const first = await check(await readPortableConfig(invocation));
  const variants: Checked['variants'] = [first];
  for (const profile of invocation.profiles ? [] : first.config.profiles) {
    const config = await readPortableConfig({ ...invocation, profiles: [profile] });
    variants.push(await check(config).catch((error: unknown) => blame(profile, error)));
  }
  return { variants, warnings: [...warnings.values()] };
}

function blame(profile: string, error: unknown): never {
  if (!(error instanceof BootError)) throw error;
  const named = (fault: Fault) => ({
    ...fault,
    message: `in the profile ${quote(profile)}, ${fault.message}`,
  });
  throw new BootError(error.faults.map(named), error.warnings);
}
