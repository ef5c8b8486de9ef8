export { createApi } from './api.js';
export type { Api } from './api-types.js';
export { Controller } from './binding/controller.js';
export type { OperationDecorator } from './binding/decorator-types.js';
export { operation, rule } from './binding/decorators.js';
export type { Context, Handler, Untyped, UploadedFile } from './core/http/context.js';
export { assertHttp, HttpError, type Issue } from './core/http/http-error.js';
export type { Logger } from './core/http/logger.js';
export type { Problem } from './core/http/problem.js';
export { type Reply, reply } from './core/http/reply.js';
export type { Rule } from './core/http/rule.js';
export { BootError, type Fault } from './core/settings/faults.js';
export type { ApiEvent, RequestEvent } from './observability/event-types.js';
export type { ApiOptions } from './options.js';
export { currentContext } from './pipeline/current-context.js';
export type { ValidationResult } from './schema/component.js';
export type { BasicCredential, Verifier } from './security/verifier.js';
export { apiKeys, basic, jwt, oidc } from './security/verifiers/index.js';
export type { TokenClaims, TokenVerifier } from './security/verifiers/tokens/claims.js';
export type { FetchInit } from './server/fetch-call.js';
export type {
  Balance,
  CachedReply,
  CacheLookup,
  CacheSlot,
  Charge,
  IdempotencyRecord,
  Store,
} from './stores/store.js';
