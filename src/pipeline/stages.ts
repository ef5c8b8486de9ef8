import type { Runtime } from '../core/http/runtime.js';
import type { Next, Stage, StageBuilder } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import type { Invalidation } from '../policies/cache/invalidation.js';
import { concurrencyStage, overdueStage } from '../policies/overload/index.js';
import { timeoutStage } from '../policies/timeout.js';

/** The stages that share state with something else, and so are made before the list. */
export interface Parts {
  observability: { trace: StageBuilder };
  cors: { stage: StageBuilder };
  policies: Record<
    'rateLimit' | 'rateLimitByPrincipal' | 'limitFailures' | 'idempotency' | 'quota' | 'cache',
    StageBuilder
  > & {
    invalidation: Invalidation;
  };
  security: { authenticate: StageBuilder };
  validation: Record<'negotiate' | 'parseAndValidate' | 'rules', StageBuilder> & {
    checkReply(operation: Operation): Next;
  };
  operationMiddleware: StageBuilder;
  handler: StageBuilder;
}

/**
 * Each kind runs its own share of the stages:
 * - `http`: a request that the API answers.
 * - `event`: a queue message.
 * - `check`: a call of `api.validateRequest()`.
 * - `authenticate`, `passOn`: a request that might reach the app's own route for this operation,
 *   after that call, or after the API has passed it on.
 */
export type RequestKind = 'http' | 'event' | 'check' | 'authenticate' | 'passOn';

/** HTTP requests pass every stage. */
type ListedStage = [name: string, build: StageBuilder, ...alsoFor: RequestKind[]];

/**
 * The way of a request, once it has an id and a route. After the last stage its reply is checked
 * and sent.
 */
// biome-ignore format: a table
export function listStages(runtime: Runtime, parts: Parts): ListedStage[] {
  const { observability, cors, policies, security, validation, operationMiddleware, handler } = parts;
  return [
    ['trace',                   observability.trace,                    'event'],
    ['CORS',                    cors.stage],
    ['rate limit',              policies.rateLimit,                              'passOn'],
    ['timeout',                 timeoutStage(runtime),                  'event'],
    ['authenticate',            security.authenticate,                           'check', 'authenticate', 'passOn'],
    ['rate limit by principal', policies.rateLimitByPrincipal],
    ['negotiate',               validation.negotiate],
    ['parse and validate',      validation.parseAndValidate,            'event', 'check'],
    ['overdue limit',           overdueStage(runtime),                  'event'],
    ['limit failures',          policies.limitFailures],
    ['rules',                   validation.rules,                       'event', 'check'],
    ['invalidate',              policies.invalidation.stage,            'event', 'check'],
    ['operation middleware',    operationMiddleware,                    'event'],
    ['idempotency',             policies.idempotency],
    ['quota',                   policies.quota],
    ['cache',                   policies.cache,                         'event'],
    ['concurrency',             concurrencyStage(runtime),              'event'],
    ['handler',                 handler,                                'event'],
  ];
}

/** Builds the stages that one operation needs, and gives a function that chains them for any kind. */
export function buildStages(
  stages: readonly ListedStage[],
  operation: Operation,
): (kind: RequestKind, last: Next) => Next {
  const built = stages.map(([, build]) => build(operation));
  return (kind, last) =>
    built.reduceRight<Next>((next, stage, index) => {
      const applies = kind === 'http' || stages[index]?.includes(kind, 2);
      return stage && applies ? link(stage, next) : next;
    }, last);
}

function link(stage: Stage, next: Next): Next {
  return (exchange) => stage(exchange, next);
}
