import type { Runtime } from '../core/http/runtime.js';
import type { StageBuilder } from '../core/http/stage.js';
import type { JsonObject } from '../core/values.js';
import type { SafeStore } from '../stores/store.js';
import { cacheControl, createCache } from './cache/index.js';
import { createInvalidation } from './cache/invalidation.js';
import { ReadTags } from './cache/tags/index.js';
import { idempotencyExtension } from './extensions.js';
import { httpCacheStage } from './http-cache.js';
import type { Replies } from './idempotency/index.js';
import { checkFailureLimits } from './limits/check-failures.js';
import { limitsStage } from './limits/index.js';
import { limitsControl } from './limits/reset.js';
import type { PolicySettings } from './options.js';
import type { Setup } from './setup.js';

export async function createPolicies(
  runtime: Runtime,
  { functions, trustProxy }: PolicySettings & { trustProxy?: unknown },
  store: SafeStore,
  replies: Replies,
) {
  const warned = new Set<string>();
  const setup: Setup = {
    runtime,
    store,
    functions,
    readTags: new ReadTags(),
    limits: [],
    hasProxySetting: trustProxy !== undefined,
    warnOnce(exchange, message) {
      if (!warned.has(message)) exchange.log.warn(message);
      warned.add(message);
    },
  };
  const { operations } = runtime.document;
  for (const operation of operations) checkFailureLimits(operation, setup);
  const cache = createCache(setup);
  const hasKeys = operations.some(({ extensions }) => extensions.has(idempotencyExtension.name));
  const keys = hasKeys ? await import('./idempotency/index.js') : undefined;
  return {
    rateLimit: limitsStage(setup, 'first'),
    rateLimitByPrincipal: limitsStage(setup, 'authenticated'),
    limitFailures: limitsStage(setup, 'parsed'),
    idempotency: keys?.idempotencyStage(setup, replies) ?? (() => undefined),
    quota: limitsStage(setup, 'last', store.isPipelined ? cache.readAhead : undefined),
    /** Adds to the served document what the policies add to the operations. */
    describeIn: (bundle: JsonObject, sendsProblems: boolean) =>
      keys?.withIdempotency(bundle, operations, sendsProblems) ?? bundle,
    limitsControl: limitsControl(setup),
    invalidation: createInvalidation(setup),
    cache: nest(httpCacheStage(setup), cache.stage),
    cacheControl: cacheControl(setup),
  };
}

/** Two stages as one, for an operation that needs both. */
function nest(buildOuter: StageBuilder, buildInner: StageBuilder): StageBuilder {
  return (operation) => {
    const [outer, inner] = [buildOuter(operation), buildInner(operation)];
    if (!outer || !inner) return outer ?? inner;
    return (exchange, next) => outer(exchange, (same) => inner(same, next));
  };
}
