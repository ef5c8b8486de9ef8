import type { ValuesOf } from '../core/settings/read.js';
import {
  choice,
  either,
  integer,
  object,
  optional,
  scalar,
  size,
  text,
  timeout,
  withMethods,
} from '../core/settings/types.js';
import type { Duration, Size } from '../core/settings/units.js';
import type { Store } from './store.js';

/** An ioredis `Redis` or `Cluster`, of whichever version the application has. */
export interface RedisClient {
  readonly isCluster: boolean;
  duplicate(...args: never[]): unknown;
}

export interface StoreOptions {
  /**
   * Where counters and cached replies are kept: a `redis://` or `rediss://` URL, an ioredis client
   * (for Sentinel and Cluster), or a `Store`. Without it, they stay in this process's memory.
   *
   * @example
   * await createApi({ spec: 'openapi.yaml', store: 'redis://127.0.0.1:6379' });
   */
  store?: string | RedisClient | Store | undefined;
  /** The start of each key in the store. Defaults to `specwire`. */
  storePrefix?: string;
  /** How long one request may wait for the store in all. Defaults to 250 ms. */
  storeTimeout?: Duration;
  /** While the store is away, limits count in each process (`local`, the default) or answer 503. */
  onStoreError?: 'local' | 'deny';
  /** The bounds on what is kept in memory. */
  memory?: {
    /** Defaults to `32mb`. */
    cache?: Size;
    /** How many rate-limit and quota counters. Defaults to 100,000. */
    counters?: number;
    /** For the records of `x-idempotency`. Defaults to `64mb`. */
    idempotency?: Size;
  };
}

const REDIS_URL = /^rediss?:\/\//;

const redisUrl = scalar(
  'a redis:// or rediss:// URL',
  { type: 'string', pattern: REDIS_URL.source },
  (value) =>
    typeof value === 'string' && REDIS_URL.test(value) && URL.canParse(value) ? value : undefined,
);

export const storeOptions = {
  store: optional(
    either(
      redisUrl,
      withMethods<RedisClient>('an ioredis client', 'duplicate', 'defineCommand'),
      withMethods<Store>('a Store', 'throttle', 'spend', 'read', 'write', 'invalidate'),
    ),
    'Where counters and cached replies are kept. Without it, they stay in memory.',
  ),
  storePrefix: optional(text, 'The start of each key in the store.', 'specwire'),
  storeTimeout: optional(timeout, 'How long one request may wait for the store in all.', '250ms'),
  onStoreError: optional(
    choice('local', 'deny'),
    'While the store is away, limits count in each process, or answer 503.',
    'local',
  ),
  memory: optional(
    object({
      cache: optional(size, 'The most that cached replies may take.', '32mb'),
      counters: optional(integer(1), 'How many rate-limit and quota counters are kept.', 100_000),
      idempotency: optional(size, 'The most that the records of x-idempotency may take.', '64mb'),
    }),
    'The bounds on what is kept in memory.',
    {},
  ),
};

export type StoreSettings = ValuesOf<typeof storeOptions>;
