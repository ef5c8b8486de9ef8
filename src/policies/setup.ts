import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import type { Charge, OptionalMethod, SafeStore } from '../stores/store.js';
import type { ReadTags } from './cache/tags/index.js';
import type { Named } from './extensions.js';
import type { PolicyFunction } from './options.js';

/** A limit, as `api.limits.reset` needs it. */
interface ResettableLimit {
  readonly terms: { operationId: string; group: string | undefined; by: Named };
  emptyChargeFor(client: string): Charge;
}

/** What each policy is built from. */
export interface Setup {
  readonly runtime: Runtime;
  readonly store: SafeStore;
  readonly functions: ReadonlyMap<string, PolicyFunction>;
  readonly readTags: ReadTags;
  /** Added to at boot: every rate limit and quota. */
  readonly limits: ResettableLimit[];
  /** Whether the `trustProxy` option is given, if only as `false`. */
  readonly hasProxySetting: boolean;
  /** For what only a request can show. Each message is logged once. */
  warnOnce(exchange: Exchange, message: string): void;
}

/** The function of this name. A missing one stops the boot; `builtIn` names are suggested too. */
export function functionNamed(
  { name, where }: Named,
  { runtime, functions }: Setup,
  builtIn: readonly string[] = [],
): PolicyFunction {
  const found = functions.get(name);
  if (found) return found;
  const others = builtIn.length > 0 ? `, or write one of: ${builtIn.join(', ')}` : '';
  const advice = didYouMean(
    name,
    [...builtIn, ...functions.keys()],
    `Add it to the "functions" option${others}.`,
  );
  runtime.faults.error('unknown_name', `there is no function ${quote(name)}.${advice}`, where);
  return () => undefined;
}

/** Stops the boot if a user's store cannot do what `feature` needs. */
export function requireStoreMethods(
  { runtime, store }: Setup,
  feature: string,
  methods: readonly OptionalMethod[],
  where: SourceLocation,
): void {
  const missing = methods.filter((method) => store.lacks?.(method));
  if (missing.length === 0) return;
  const message = `${feature} needs a store with ${missing.join(' and ')}. Add that to your Store, or use Redis.`;
  runtime.faults.error('invalid_option', message, where);
}
