import type { Exchange } from '../../core/http/exchange.js';
import { quote } from '../../core/settings/suggest.js';
import { type Awaitable, isPromise } from '../../core/values.js';
import type { Balance, Charge } from '../../stores/store.js';
import type { Named } from '../extensions.js';
import { functionNamed, type Setup } from '../setup.js';
import { clientFinder } from './client.js';

/** What a rate limit and a quota have in common. */
export interface Terms extends Pick<Charge, 'budget' | 'period' | 'burst' | 'resetInterval'> {
  /** Its name in the `RateLimit` headers. */
  readonly label: string;
  readonly allow: number | Named;
  readonly cost: number | Named;
  readonly by: Named;
  readonly operationId: string;
  readonly group: string | undefined;
}

type Source<T> = (exchange: Exchange) => Awaitable<T>;

/** One limit of one operation: it makes each request's charge, and tells the client the outcome. */
export class Limit {
  readonly #client: Source<string>;
  readonly #allow: Source<number>;
  readonly #cost: Source<number>;
  #policy = { allow: -1, header: '' };
  readonly #stateStart: string;

  constructor(
    readonly terms: Terms,
    setup: Setup,
  ) {
    this.#client = clientFinder(terms.by, setup);
    this.#allow = amountFinder(terms.allow, 'allow', setup);
    this.#cost = amountFinder(terms.cost, 'cost', setup);
    this.#stateStart = `"${terms.label}";r=`;
  }

  chargeFor(exchange: Exchange): Awaitable<Charge> {
    const client = this.#client(exchange);
    if (typeof client !== 'string') return this.#chargeLater(exchange, client);
    const allow = this.#allow(exchange);
    if (typeof allow !== 'number') return this.#chargeLater(exchange, client, allow);
    const cost = this.#cost(exchange);
    if (typeof cost !== 'number') return this.#chargeLater(exchange, client, allow, cost);
    return this.#charge(client, allow, cost);
  }

  /** Names one client's counter, and takes nothing. */
  emptyChargeFor(client: string): Charge {
    const { allow } = this.terms;
    return this.#charge(client, typeof allow === 'number' ? allow : 1, 0);
  }

  report(exchange: Exchange, { allow, period }: Charge, { remaining, resetIn }: Balance): void {
    if (this.#policy.allow !== allow) {
      this.#policy = { allow, header: `"${this.terms.label}";q=${allow};w=${seconds(period)}` };
    }
    exchange.addHeader('ratelimit-policy', this.#policy.header);
    exchange.addHeader('ratelimit', `${this.#stateStart}${remaining};t=${seconds(resetIn)}`);
  }

  /** Corrects what `report` has said, if the headers have not left yet. */
  amend({ exposed, res, ownHeaders }: Exchange, { remaining, resetIn }: Balance): void {
    const state = `${this.#stateStart}${remaining};t=${seconds(resetIn)}`;
    const amended = (header: unknown) =>
      String(header)
        .split(', ')
        .map((member) => (member.startsWith(this.#stateStart) ? state : member))
        .join(', ');
    if (!exposed) {
      const at = ownHeaders.indexOf('ratelimit', 2) + 1;
      ownHeaders[at] = amended(ownHeaders[at]);
    } else if (!res.headersSent && res.hasHeader('ratelimit')) {
      res.setHeader('ratelimit', amended(res.getHeader('ratelimit')));
    }
  }

  /** One at a time, so that a function which throws leaves no other promise unwatched. */
  async #chargeLater(
    exchange: Exchange,
    client: Awaitable<string>,
    allow?: Awaitable<number>,
    cost?: Awaitable<number>,
  ): Promise<Charge> {
    return this.#charge(
      await client,
      await (allow ?? this.#allow(exchange)),
      await (cost ?? this.#cost(exchange)),
    );
  }

  #charge(client: string, allow: number, cost: number): Charge {
    const { budget, period, burst, resetInterval } = this.terms;
    return { budget, client, allow, period, cost, burst, resetInterval };
  }
}

export function isLimited(charge: Charge): boolean {
  return charge.allow !== Number.POSITIVE_INFINITY;
}

/** Rounded up, so that a client who waits this long is let in. */
function seconds(milliseconds: number): number {
  return Math.ceil(Math.round(milliseconds) / 1000);
}

export function retryAfter(milliseconds: number): Record<string, string> {
  return { 'retry-after': String(Math.max(seconds(milliseconds), 1)) };
}

function amountFinder(
  amount: number | Named,
  role: 'allow' | 'cost',
  setup: Setup,
): Source<number> {
  if (typeof amount === 'number') return () => amount;
  const find = functionNamed(amount, setup);
  const check = (value: unknown): number => {
    if (typeof value === 'number' && value >= 0) {
      if (value <= Number.MAX_SAFE_INTEGER)
        return (role === 'cost' ? Math.ceil : Math.floor)(value);
      if (role === 'allow') return Number.POSITIVE_INFINITY;
    }
    const given = typeof value === 'number' ? value : typeof value;
    throw new Error(
      `The function ${quote(amount.name)} must give a number of 0 or more for "${role}", not ${given}`,
    );
  };
  return ({ context }) => {
    const value = find(context);
    return isPromise(value) ? Promise.resolve(value).then(check) : check(value);
  };
}
