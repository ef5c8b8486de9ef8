import type { Extension } from '../core/model/extension.js';
import type { SettingType, ValueOf } from '../core/settings/read.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import {
  boolean,
  choice,
  convert,
  duration,
  either,
  integer,
  object,
  oneOrMany,
  optional,
  required,
  scalar,
} from '../core/settings/types.js';
import { parseDuration } from '../core/settings/units.js';
import { corsExtension } from './cors/extension.js';
import { concurrencyExtension } from './overload/extension.js';
import { timeoutExtension } from './timeout.js';

/** Text that is looked up later, with its location for the fault. */
export interface Named {
  readonly name: string;
  readonly where: SourceLocation;
}

function matching(expected: string, pattern: RegExp): SettingType<string> {
  return scalar(expected, { type: 'string', pattern: pattern.source }, (value) =>
    typeof value === 'string' && pattern.test(value) ? value : undefined,
  );
}

function named(expected: string, pattern: RegExp): SettingType<Named> {
  return convert(matching(expected, pattern), (name, { where }) => ({ name, where }));
}

const functionName = named('the name of a function', /^[A-Za-z_$][\w$.-]*$/);
const tags = oneOrMany(named('a tag such as "book:{id}"', /./));

const by = either(
  named('"ip", "principal", "global", "header:Name"', /^header: *[\w!#$%&'*+.^`|~-]+$/),
  functionName,
);

const limitFields = {
  allow: required(either(integer(1), functionName), 'How many requests, or a function for it.'),
  by: optional(by, 'Whom to count: ip, principal, global, header:Name, or a function.', 'ip'),
  cost: optional(either(integer(0), functionName), 'What one request counts as.', 1),
  group: optional(matching('a name', /./), 'Operations with the same group share a budget.'),
  count: optional(
    choice('all', 'failures'),
    'With failures, only answers from 400 up count.',
    'all',
  ),
};

const rateLimit = object({
  ...limitFields,
  interval: required(duration, 'The time over which the requests are spread evenly.'),
  burst: optional(integer(1), 'How many requests may come at once.', 1),
});

const quota = object({
  ...limitFields,
  window: required(duration, "How long a count lasts, from the client's first request."),
  resetInterval: optional(duration, 'Also clears the count at each multiple of this.'),
});

const cache = object({
  ttl: optional(duration, 'How long a reply is fresh.', '30 minutes'),
  staleWhileRevalidate: optional(
    scalar('a duration such as "10s"', duration.jsonSchema, parseDuration),
    'How much longer it is served while a new one is made.',
  ),
  tags: optional(tags, 'Names to invalidate it by. {id} is a path parameter.', []),
  shared: optional(boolean, 'Whether all callers get the same reply.', false),
  key: optional(functionName, 'A function whose result stands for the inputs in the key.'),
  bypassable: optional(boolean, 'Whether a request can ask to skip the cache.', true),
  bypassParam: optional(
    matching('a query parameter such as "_use_cache=false"', /^[^=&]+(=[^&]*)?$/),
    'A query parameter, as name or name=value, that skips the cache.',
  ),
  debug: optional(boolean, 'Whether to log each decision.', false),
  trackPerformance: optional(boolean, 'Whether hits and misses are reported.', true),
});

const idempotency = object({
  ttl: optional(duration, 'How long a reply is kept for retries.', '24h'),
  required: optional(boolean, 'Whether a request without an Idempotency-Key is refused.', false),
  by: optional(by, 'What tells callers apart besides their identity.'),
});

const DIRECTIVE = String.raw`[A-Za-z][A-Za-z-]*(=(\d+|"[ !#-~]*"))?`;

const cacheControl = either(
  convert(
    scalar('a duration', { ...duration.jsonSchema, exclusiveMinimum: -1 }, parseDuration),
    (lifetime) => `private, max-age=${Math.floor(lifetime / 1000)}`,
  ),
  matching(
    'a Cache-Control value such as "public, max-age=60"',
    new RegExp(`^${DIRECTIVE}( *, *${DIRECTIVE})*$`),
  ),
);

export type RateLimitSettings = ValueOf<typeof rateLimit>;
export type QuotaSettings = ValueOf<typeof quota>;
export type CacheSettings = ValueOf<typeof cache>;
export type IdempotencySettings = ValueOf<typeof idempotency>;

function policy<T>(name: `x-${string}`, description: string, type: SettingType<T>): Extension<T> {
  return { name, on: 'operation', description, type };
}

/** `true` stands for all the defaults. */
function orTrue<T>(settings: SettingType<T>): SettingType<T> {
  return either(
    settings,
    convert(
      scalar('true', { const: true }, (value) => value === true || undefined),
      (_, context) => settings.read({}, context),
    ),
  );
}

export const rateLimitExtension = policy('x-rate-limit', 'Spaces out requests.', rateLimit);

export const quotaExtension = policy(
  'x-quota',
  'Counts valid requests in a window. A list is several quotas.',
  oneOrMany(quota),
);

export const cacheExtension = policy('x-cache', 'Keeps replies on the server.', orTrue(cache));

export const idempotencyExtension = policy(
  'x-idempotency',
  'Runs a write once for each Idempotency-Key, and gives retries the first reply.',
  orTrue(idempotency),
);

export const invalidatesExtension = policy(
  'x-invalidates',
  'The cache tags that a write invalidates, unless it ends in a 4xx.',
  tags,
);

export const httpCacheExtension = policy(
  'x-http-cache',
  'Sets Cache-Control: a header value, or a duration for "private, max-age".',
  cacheControl,
);

export const policyExtensions: readonly Extension<unknown>[] = [
  corsExtension,
  timeoutExtension,
  concurrencyExtension,
  rateLimitExtension,
  quotaExtension,
  idempotencyExtension,
  cacheExtension,
  invalidatesExtension,
  httpCacheExtension,
];
