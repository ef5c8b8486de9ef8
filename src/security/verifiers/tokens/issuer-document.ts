import { problem } from '../../../core/http/http-error.js';
import { clock } from '../../../core/time/clock.js';
import { after } from '../../../core/time/real-timers.js';
import { isObject, type JsonObject } from '../../../core/values.js';

const FETCH_TIMEOUT = 5000;
/** A key that the issuer withdraws is trusted for at most this long. */
const MAX_AGE = 600_000;
/** However many tokens name unknown keys, the issuer is asked no more often than this. */
const FETCH_INTERVAL = 1000;

/** An issuer's metadata or key set. Requests share one fetch, and a failure of it is a 503. */
export class IssuerDocument<T> {
  #value: T | undefined;
  #fetchedAt = Number.NEGATIVE_INFINITY;
  #triedAt = Number.NEGATIVE_INFINITY;
  #failure: unknown;
  #fetching: Promise<T> | undefined;

  constructor(
    private readonly url: string,
    private readonly read: (body: JsonObject) => T | Promise<T>,
  ) {}

  /** The value, unless it is due to be fetched again. */
  fresh(): T | undefined {
    return clock.now() - this.#fetchedAt < MAX_AGE ? this.#value : undefined;
  }

  current(): T | Promise<T> {
    return this.fresh() ?? this.refresh();
  }

  refresh(): Promise<T> {
    this.#fetching ??= this.#fetchInTurn().finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  async #fetchInTurn(): Promise<T> {
    const wait = this.#triedAt + FETCH_INTERVAL - clock.now();
    // Without a cause it is not logged again.
    if (wait > 0 && this.#failure) throw unavailable();
    // Waiting, rather than refusing, lets in the very first token of a new key.
    if (wait > 0) await new Promise<void>((resolve) => after(wait, resolve));
    try {
      this.#value = await this.read(await fetchJson(this.url));
      this.#fetchedAt = clock.now();
      this.#failure = undefined;
      return this.#value;
    } catch (cause) {
      const { origin, pathname } = new URL(this.url);
      this.#failure = new Error(`Could not read ${origin}${pathname}`, { cause });
      throw unavailable({ cause: this.#failure });
    } finally {
      this.#triedAt = clock.now();
    }
  }
}

export function isWebUrl(url: unknown): url is string {
  return typeof url === 'string' && /^https?:\/\//i.test(url) && URL.canParse(url);
}

/** The warning for keys that anyone on the way could swap. */
export function cleartextWarning(url: string): string | undefined {
  const { protocol, hostname, origin } = new URL(url);
  if (protocol === 'https:' || /^(localhost|127\.[\d.]+|\[::1\])$/.test(hostname)) return undefined;
  return `keys are fetched from ${origin} without TLS. Use an https URL.`;
}

async function fetchJson(url: string): Promise<JsonObject> {
  const response = await fetch(url, {
    // A connection kept for the next fetch could die while Lambda has the process frozen.
    headers: { accept: 'application/json, application/jwk-set+json', connection: 'close' },
    redirect: 'manual',
    signal: AbortSignal.timeout(FETCH_TIMEOUT),
  });
  const text = await response.text();
  if (!response.ok) throw new Error(`It answered with status ${response.status}`);
  const body: unknown = JSON.parse(text);
  if (!isObject(body)) throw new Error('It did not answer with a JSON object');
  return body;
}

function unavailable(options?: { cause: unknown }) {
  return problem('key_server_unavailable', "The token's issuer cannot be reached", {
    headers: { 'retry-after': 1 },
    ...options,
  });
}
