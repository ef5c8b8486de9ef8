// Written by hand, because these are what users see in their editors. An extension's `type` knows
// only the value that it gives, not the forms that it accepts. A test checks that no setting is missing.

/** Milliseconds, or text such as `'30s'`. */
type Duration = number | string;

type OneOrMany<T> = T | readonly T[];

/** `false` turns off what is inherited, and `null` removes what the document has. */
type Setting<T> = T | false | null | undefined;

interface Limit {
  /** A number, or the name of one of the `functions`. */
  allow?: number | string;
  /** `'ip'`, `'principal'`, `'global'`, `'header:Name'`, or the name of one of the `functions`. */
  by?: string;
  cost?: number | string;
  group?: string;
  count?: 'all' | 'failures';
}

interface Cache {
  ttl?: Duration;
  staleWhileRevalidate?: Duration;
  tags?: OneOrMany<string>;
  shared?: boolean;
  key?: string;
  bypassable?: boolean;
  bypassParam?: string;
  debug?: boolean;
  trackPerformance?: boolean;
}

interface Cors {
  origin?: boolean | OneOrMany<string | RegExp>;
  methods?: OneOrMany<string>;
  allowedHeaders?: OneOrMany<string>;
  headers?: OneOrMany<string>;
  exposedHeaders?: OneOrMany<string>;
  credentials?: boolean;
  /** Seconds, or text such as `'1 hour'`. */
  maxAge?: number | string;
  preflightContinue?: boolean;
  optionsSuccessStatus?: number;
}

interface Subscription {
  source?: 'sqs' | 'sns' | 'eventbridge' | 'pubsub';
  name?: string;
  attributes?: Readonly<Record<string, string>>;
  http?: boolean;
}

/**
 * What the `operations` option sets on one operation, or on the document's root. Every setting is
 * optional here, because it is merged with what the document has.
 *
 * @example
 * operations: { getBook: { 'x-cache': { ttl: '30s' }, security: [{ apiKey: [] }] } }
 */
export interface OperationFields<Validation> {
  'x-cors'?: Setting<true | Cors>;
  'x-rate-limit'?: Setting<Limit & { interval?: Duration; burst?: number }>;
  'x-quota'?: Setting<OneOrMany<Limit & { window?: Duration; resetInterval?: Duration }>>;
  'x-idempotency'?: Setting<true | { ttl?: Duration; required?: boolean; by?: string }>;
  'x-cache'?: Setting<true | Cache>;
  'x-invalidates'?: Setting<OneOrMany<string>>;
  'x-http-cache'?: Setting<Duration>;
  'x-timeout'?: Setting<Duration>;
  'x-concurrency'?: Setting<{ max?: number; queue?: number }>;
  'x-validation'?: Setting<Validation>;
  'x-stub'?: Setting<true>;
  'x-event'?: Setting<OneOrMany<Subscription>>;
  'x-mcp'?: Setting<true | { name?: string; description?: string }>;
  'x-internal'?: Setting<true>;
  /** Replaces the document's list. `[]` lets anyone in. */
  security?: readonly Readonly<Record<string, readonly string[] | undefined>>[] | null | undefined;
  servers?: readonly { url: string; description?: string; variables?: object }[] | null;
  tags?: readonly (string | object)[] | null;
  externalDocs?: object | null;
  summary?: string | null;
  description?: string | null;
  deprecated?: boolean | null;
  parameters?: readonly object[] | null;
  requestBody?: object | null;
  responses?: object | null;
  callbacks?: object | null;
  /** Only for `'*'`. */
  info?: object;
  /** Only for `'*'`. */
  components?: object;
  /** Another tool's field. */
  [extension: `x-${string}`]: unknown;
}
