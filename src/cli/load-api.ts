import type { Api } from '../api-types.js';
import { formatFault } from '../core/settings/faults.js';
import { isPlainObject } from '../core/values.js';
import type { ApiOptions } from '../options.js';
import { boot } from './boot.js';
import { loadProject } from './project.js';

export { defineConfig, type ProjectConfig } from './define-config.js';

/**
 * What `loadApi` takes.
 *
 * @example
 * const forTests: LoadOptions = { profiles: ['test'], options: { logger: false } };
 */
export interface LoadOptions {
  /** The config file. Defaults to `specwire.config.*` in the working folder. */
  config?: string | undefined;
  /** The file's profiles to lay over it. Defaults to those of `SPECWIRE_PROFILE`. */
  profiles?: string[] | undefined;
  /**
   * Laid over the project's own options, its variables included. Each service, verifier and handler
   * takes the place of the one of that name. `undefined` gives an option its default.
   *
   * @example
   * await loadApi({ options: { services: { mailer: fakeMailer }, store: undefined } });
   */
  options?: { [Name in keyof ApiOptions]?: ApiOptions[Name] | undefined } | undefined;
}

/**
 * Builds the API that `specwire serve` would, from the config file, the variables and the
 * controllers folder, but does not listen. It loads files at run time, so it cannot be bundled.
 *
 * @example
 * import { loadApi } from 'specwire/project';
 *
 * app.use('/shop', (await loadApi({ profiles: ['prod'] })).middleware);
 */
export async function loadApi({ config, profiles, options }: LoadOptions = {}): Promise<Api> {
  const { services, security, handlers, ...plain } = options ?? {};
  // As flags, they are merged and checked like any other source, in which null takes a value back.
  const flags = Object.entries(plain).map(([name, value]) => ({
    flag: 'the options of loadApi',
    path: [name],
    value: value ?? null,
  }));
  const project = await loadProject({ configFile: config, profiles, flags });
  const { api, runtime } = await boot(project, {
    ...(services !== undefined && { services: servicesWith(project.options.services, services) }),
    ...(security && { security }),
    ...(handlers && { handlers }),
  });
  for (const warning of project.config.warnings) runtime.logger.warn(formatFault(warning));
  return api;
}

/** A fake is never merged with its original, whose methods would then run where it has none. */
function servicesWith(own: unknown, fakes: unknown): unknown {
  if (!isPlainObject(own) || !isPlainObject(fakes)) return fakes;
  // By descriptors, so that a getter which opens a connection is not called.
  return Object.create(Object.prototype, {
    ...Object.getOwnPropertyDescriptors(own),
    ...Object.getOwnPropertyDescriptors(fakes),
  });
}
