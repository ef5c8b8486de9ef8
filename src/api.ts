import type { Request, Response } from 'express';
import type { Api } from './api-types.js';
import { httpOperations } from './binding/events.js';
import { type Bindings, bindOperations } from './binding/index.js';
import type { Handler } from './core/http/context.js';
import { createRuntime, logWarnings, type Runtime } from './core/http/runtime.js';
import type { Endpoint } from './core/http/stage.js';
import type { ApiDocument, Operation } from './core/model/operation.js';
import { Faults } from './core/settings/faults.js';
import { lazy } from './core/values.js';
import { createEndpoints } from './endpoints/index.js';
import { expressBridge } from './express/bridge.js';
import { createExpress } from './express/index.js';
import { around } from './express/middleware/around.js';
import { middlewareForAll, operationMiddleware } from './express/middleware/index.js';
import type { Mcp } from './mcp/mcp.js';
import { createObservability } from './observability/index.js';
import { type ApiOptions, extensions, readOptions, type Settings } from './options.js';
import { handlerStages } from './pipeline/call-handler.js';
import { previewError } from './pipeline/errors.js';
import { Pipeline } from './pipeline/index.js';
import { createCors } from './policies/cors/index.js';
import { createPolicies } from './policies/index.js';
import { createSecurity } from './security/index.js';
import { Lifecycle, release } from './server/lifecycle.js';
import { createLogger } from './server/log/index.js';
import { loadDocument } from './spec/index.js';
import { createStore } from './stores/index.js';
import { createValidation, type Validation } from './validation/index.js';

/** What the command and the hosts need of an API, and its users do not. */
export interface Internals {
  readonly runtime: Runtime;
  readonly settings: Settings;
  readonly bindings: Bindings;
  readonly validation: Validation;
  readonly endpoints: readonly Endpoint[];
  readonly mcp: Mcp | undefined;
  deliver(operation: Operation, req: Request, res: Response): void;
}

interface BootHooks {
  /** More handlers, chosen once the document is known. */
  extraHandlers?(document: ApiDocument, faults: Faults): Record<string, Handler>;
  /** The operations for which the option `handlers` wins over any other handler. */
  replaced?: readonly string[];
  /** Takes a repeated `operationId` as `unbound: 'next'` does. */
  mayRepeatIds?: boolean | undefined;
}

const INTERNALS = Symbol.for('specwire.internals');

/**
 * Loads a document, binds its operations and builds the API. Rejects with a `BootError` that lists
 * every fault.
 *
 * @example
 * const api = await createApi({
 *   spec: 'openapi.yaml',
 *   handlers: { getBook: ({ params }) => shelf.get(params.id) },
 * });
 * await api.listen({ port: 3030 });
 */
export function createApi(options: ApiOptions): Promise<Api> {
  return bootApi(options);
}

export async function bootApi(options: ApiOptions, hooks: BootHooks = {}): Promise<Api> {
  const faults = new Faults();
  const settings = readOptions(options, faults);
  const { mayRepeatIds } = hooks;
  const document = await loadDocument({ ...settings, mayRepeatIds }, faults, extensions);
  const logger = await createLogger(settings, document);
  const runtime = createRuntime(document, faults, logger, settings.name);
  try {
    const found = hooks.extraHandlers?.(document, faults);
    const bindings = bindOperations(runtime, settings, found, hooks.replaced);
    return await build(runtime, settings, bindings);
  } catch (error) {
    await release(runtime);
    throw error;
  }
}

async function build(runtime: Runtime, settings: Settings, bindings: Bindings): Promise<Api> {
  const validation = await createValidation(runtime, settings, (one) => bindings(one).rules);
  const security = await createSecurity(runtime, settings, (one) => bindings(one).kind === 'mock');
  const policies = await createPolicies(runtime, settings, await createStore(runtime, settings), {
    checkReply: validation.checkReply,
    previewError: (thrown, exchange) => previewError(thrown, exchange, settings),
  });
  const observability = await createObservability(runtime, settings);
  const sendsProblems = !settings.envelope && !settings.formatError && settings.errors !== 'next';
  const servedDocument = lazy(() =>
    policies.describeIn(validation.servedDocument(), sendsProblems),
  );
  const routed = httpOperations(runtime, settings);
  const endpoints = await createEndpoints(runtime, settings, {
    servedDocument,
    routed,
    security,
    runMiddleware: around,
  });
  const passesOn = (one: Operation) => bindings(one).kind === 'next';
  const mcp: Mcp | undefined = settings.mcp
    ? await (await import('./mcp/index.js')).createMcp(runtime, settings.mcp, settings, {
        routed,
        passesOn,
        otherEndpoints: endpoints,
        modeOf: validation.modeOf,
        call: (call, req, res) => pipeline.call(call, req, res),
      })
    : undefined;
  endpoints.push(...(mcp?.endpoints ?? []));
  const mocks = settings.unbound === 'mock' ? await import('./mock/index.js') : undefined;
  const pipeline = new Pipeline(runtime, settings, {
    observability,
    security,
    validation,
    policies,
    cors: await createCors(runtime),
    beforeRouting: middlewareForAll(settings, policies.invalidation),
    operationMiddleware: operationMiddleware(runtime, settings),
    handler: handlerStages(
      bindings,
      settings,
      mocks?.createMocks(runtime, validation.fits),
      expressBridge,
    ),
    endpoints,
    routed,
    passesOn,
  });
  const express = createExpress(
    runtime,
    settings,
    pipeline,
    (one) => bindings(one).kind !== 'stub',
  );
  const { app, messageClasses, deliver } = express;
  const { announce, events } = observability;
  const { inFlight } = pipeline.runner;
  const lifecycle = new Lifecycle(runtime, settings, { app, messageClasses, inFlight, announce });
  runtime.faults.throwIfAny();
  logWarnings(runtime);

  const api: Api = {
    app,
    events,
    middleware: express.middleware,
    cache: policies.cacheControl,
    limits: policies.limitsControl,
    fetch: lifecycle.fetch,
    listen: (address) => lifecycle.listen(address),
    close: () => lifecycle.close(),
    validateRequest: express.validateRequest,
    validateResponse: (body, req, status = 200) =>
      validation.validateResponse(express.operationOf(req), body, status),
    validate: validation.validate,
    describe: validation.describe,
  };
  const internals: Internals = { runtime, settings, bindings, validation, endpoints, mcp, deliver };
  announce('ready');
  return Object.defineProperty(api, INTERNALS, { value: internals });
}

export function internalsOf(api: Api): Internals {
  const internals = (api as { [INTERNALS]?: Internals } | undefined)?.[INTERNALS];
  if (!internals) throw new TypeError('Expected what createApi gives');
  return internals;
}
