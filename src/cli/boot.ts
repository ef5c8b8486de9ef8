import { existsSync } from 'node:fs';
import { bootApi, type Internals, internalsOf } from '../api.js';
import type { Api } from '../api-types.js';
import { extendsController } from '../binding/controller.js';
import { classOf, operationIdsOf } from '../binding/members.js';
import type { Handler } from '../core/http/context.js';
import type { ApiDocument } from '../core/model/operation.js';
import { Faults } from '../core/settings/faults.js';
import { logLifecycle } from '../observability/lifecycle-log.js';
import type { ApiOptions } from '../options.js';
import { constructed, controllersIn } from './discover/controllers.js';
import type { Export } from './discover/exports.js';
import { handlersIn, nearMisses } from './discover/handlers.js';
import { discover } from './discover/index.js';
import { verifiersIn } from './discover/verifiers.js';
import type { Project } from './project.js';

export interface Booted extends Internals {
  readonly api: Api;
  /** The handlers that were found as exports, by operation id. */
  readonly exported: ReadonlyMap<string, Export>;
}

/**
 * Finds a project's code and builds its API, with `overrides` over the project's own options. A
 * handler or verifier among them takes the place of the project's one of that name.
 */
export async function boot(project: Project, overrides?: Partial<ApiOptions>): Promise<Booted> {
  return bootWith(await discover(project.controllers), project, overrides);
}

/** Builds a project's API from what its code exports. */
export async function bootWith(
  found: readonly Export[],
  project: Project,
  overrides?: Partial<ApiOptions>,
): Promise<Booted> {
  const { handlers, security: verifiers } = overrides ?? {};
  const options = { ...project.options, ...overrides };
  if (handlers) options.handlers = { ...project.options.handlers, ...handlers };
  const controllers = constructed(controllersIn(found, options.controllers), options.services);
  const security = { ...verifiersIn(found, project.options.security), ...verifiers };
  let exported = new Map<string, Export>();

  function extraHandlers(document: ApiDocument, faults: Faults): Record<string, Handler> {
    exported = handlersIn(found, document, faults);
    const mayMissOne =
      (options.unbound ?? 'error') === 'error' && exported.size < document.operations.length;
    const misnamed = mayMissOne
      ? nearMisses(found, document, boundBy(exported, document, { ...options, controllers }))
      : [];
    return Object.fromEntries(
      [...exported.values(), ...misnamed].map(({ name, value, holder }) => [
        name,
        typeof value === 'function' ? value.bind(holder) : value,
      ]),
    );
  }

  const replaced = Object.keys(handlers ?? {});
  const hooks = { extraHandlers, replaced, mayRepeatIds: project.mayRepeatIds };
  const api = await bootApi({ ...options, controllers, security }, hooks);
  const internals = internalsOf(api);
  if (project.config.logsLifecycle) logLifecycle(api.events, internals.runtime.logger);
  return { api, exported, ...internals };
}

/** Boots an API to look at it: it logs nothing, and connects to no store. */
export function inspect(project: Project, unbound: ApiOptions['unbound']): Promise<Booted> {
  return boot(project, { unbound, logger: false, store: undefined });
}

/** What a project's code binds, and how. */
export interface FoundBindings {
  readonly bound: ReadonlySet<string>;
  /** Whether any of its classes extends `Controller`. */
  readonly usesController: boolean;
}

/** Looks at a project's code without a boot. It constructs only the subclasses of `Controller`. */
export async function findBindings(
  { options, controllers: paths }: Project,
  document: ApiDocument,
): Promise<FoundBindings> {
  const found = await discover(paths.filter(existsSync));
  const given = controllersIn(found, options.controllers);
  const controllers = constructed(given, options.services);
  const exported = handlersIn(found, document, new Faults());
  return {
    bound: boundBy(exported, document, { ...options, controllers }),
    usesController: given.map(classOf).some(extendsController),
  };
}

function boundBy(
  exported: Booted['exported'],
  document: ApiDocument,
  { handlers = {}, controllers = [] }: ApiOptions,
): Set<string> {
  const known = new Set(document.operations.map(({ id }) => id));
  return new Set([
    ...Object.keys(handlers),
    ...exported.keys(),
    ...controllers.flatMap((controller) => operationIdsOf(controller, known)),
  ]);
}
