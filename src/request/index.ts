import type { Exchange } from '../core/http/exchange.js';
import { type Issue, invalidRequest } from '../core/http/http-error.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Next, Stage } from '../core/http/stage.js';
import { essenceOf } from '../core/model/media-type.js';
import type { Operation } from '../core/model/operation.js';
import type { ModeOf } from '../core/model/validation-mode.js';
import { lazy } from '../core/values.js';
import type { Schemas } from '../schema/index.js';
import { refuseCacheOfUnread } from './body/cache-conflict.js';
import { goesToFile } from './body/formats/file.js';
import { TemporaryFiles } from './body/temporary-files.js';
import { deriveStage } from './derive.js';
import { aliasOf, checkParameterExtensions } from './extensions.js';
import { createInputGetters } from './input-getters.js';
import type { RequestSettings } from './options.js';
import { RequestPlan } from './plan.js';
import { routeHintsOf } from './route-hints.js';
import { type Shared, setupOf } from './setup.js';
import { ExpectedTypeCache } from './text/expected-type-cache.js';

/** The "parse and validate" stage, which puts a request's typed inputs on its context. */
export function createRequestValidation(
  runtime: Runtime,
  settings: RequestSettings,
  schemas: Schemas,
  modeOf: ModeOf,
) {
  const temporaryFiles = new TemporaryFiles(runtime, settings.uploads);
  const shared: Shared = {
    settings,
    schemas,
    expectedTypes: new ExpectedTypeCache(),
    temporaryFiles,
  };
  const usualGetters = createInputGetters(settings.inputOrder);
  const derive = deriveStage(settings.derive);
  const setupFor = (operation: Operation) => lazy(() => setupOf(shared, modeOf(operation)));
  for (const operation of runtime.document.operations) {
    checkParameterExtensions(operation, runtime.faults);
    refuseCacheOfUnread(operation, modeOf(operation), runtime.faults);
  }

  const plans = new Map<Operation, RequestPlan>();

  function planOf(operation: Operation): RequestPlan {
    const plan = plans.get(operation) ?? new RequestPlan(operation, setupFor(operation)());
    plans.set(operation, plan);
    return plan;
  }

  function stage(operation: Operation, onFirstUse: (exchange: Exchange) => void): Stage {
    const { requests, unknownQuery } = modeOf(operation);
    const collects = requests === 'collect';
    // In `input`, a kept `?role=` would take the place of the body's checked `role`.
    const inputGetters =
      unknownQuery === 'keep' && requests !== false
        ? createInputGetters(settings.inputOrder, declaredQueryNames(operation))
        : usualGetters;
    let plan: RequestPlan | undefined;

    function conclude(exchange: Exchange, issues: Issue[], next: Next) {
      if (issues.length > 0) {
        if (!collects) throw invalidRequest(issues);
        exchange.context.issues = issues;
      }
      // A hook may have read `input` while it was still incomplete.
      exchange.context.input = undefined;
      return derive ? derive(exchange, next) : next(exchange);
    }

    return (exchange, next) => {
      if (!plan) {
        plan = planOf(operation);
        onFirstUse(exchange);
      }
      const issues: Issue[] = [];
      exchange.inputGetters = inputGetters;
      plan.takeParameters(exchange, issues);
      // An upload is not taken in only to be refused.
      if (!plan.body || (issues.length > 0 && !collects && isUpload(exchange, settings))) {
        return conclude(exchange, issues, next);
      }
      return plan.body.read(exchange, issues, () => conclude(exchange, issues, next));
    };
  }

  return {
    stage,
    setupFor,
    routeHints: (operation: Operation) => routeHintsOf(operation, setupFor(operation)),
    compile(operation: Operation): void {
      planOf(operation).body?.compile();
    },
  };
}

/** As the handler knows them. None where one parameter describes the whole query. */
function declaredQueryNames({ parameters }: Operation): Set<string> | undefined {
  if (parameters.some((one) => one.in === 'querystring')) return undefined;
  const inQuery = parameters.filter((one) => one.in === 'query');
  return new Set(inQuery.map((one) => aliasOf(one) ?? one.name));
}

function isUpload({ req }: Exchange, settings: RequestSettings): boolean {
  const type = essenceOf(req.headers['content-type'] ?? '');
  return type.startsWith('multipart/') || goesToFile(type, settings);
}
