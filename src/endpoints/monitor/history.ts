import { rounded, sumOf, type Tally } from './tally.js';

/** The charts have one point for each interval, and so cover ten minutes. */
export const INTERVAL = 15_000;
export const INTERVALS = 40;

/** Intervals are numbered by the wall clock, which is the one that all workers share. */
export const intervalAt = (date: number) => Math.floor(date / INTERVAL);

export const noDecisions = () => ({
  cacheHits: 0,
  cacheMisses: 0,
  rateLimited: 0,
  quotaExceeded: 0,
  overloaded: 0,
});
export type Decisions = ReturnType<typeof noDecisions>;
export const DECISIONS = Object.keys(noDecisions()) as (keyof Decisions)[];

/** What one process has served since its last batch, all within one interval. */
export interface TrafficBatch {
  interval: number;
  /** Of every reply, the docs and unknown paths included. */
  bytes: number;
  operations: { id: string; route: string; tally: Tally | undefined; decisions: Decisions }[];
}

/** One operation's totals, and its latest intervals. */
export class OperationHistory {
  total = sumOf([]);
  readonly decisions = noDecisions();
  /** A ring, in which an interval takes the place of the one ten minutes before it. */
  readonly #ring = new Array<{ interval: number; tally: Tally } | undefined>(INTERVALS);

  constructor(
    readonly id: string,
    readonly route: string,
  ) {}

  add(interval: number, tally: Tally): void {
    this.total = sumOf([this.total, tally]);
    const slot = interval % INTERVALS;
    // From a worker that was stuck for longer than the charts reach.
    if (this.#ring[slot]?.interval === interval + INTERVALS) return;
    this.#ring[slot] = { interval, tally: sumOf([this.#at(interval), tally]) };
  }

  /** The intervals up to `last`, oldest first. One without requests is `undefined`. */
  until(last: number): (Tally | undefined)[] {
    const tallies = [];
    for (let at = last - INTERVALS + 1; at <= last; at++) tallies.push(this.#at(at));
    return tallies;
  }

  #at(interval: number): Tally | undefined {
    const kept = this.#ring[interval % INTERVALS];
    return kept?.interval === interval ? kept.tally : undefined;
  }
}

/** Adds up batches: those of this process or, in the supervisor, those of every worker. */
export class History {
  readonly operations = new Map<string, OperationHistory>();
  /** Kept as they come, which is far less work than adding up every operation for each page. */
  readonly all = new OperationHistory('', '');
  bytes = 0;
  readonly #startedAt = performance.now();

  /** In seconds. */
  get uptime(): number {
    return rounded((performance.now() - this.#startedAt) / 1000);
  }

  add({ interval, bytes, operations }: TrafficBatch): void {
    this.bytes += bytes;
    for (const { id, route, tally, decisions } of operations) {
      const operation = this.operations.get(id) ?? new OperationHistory(id, route);
      this.operations.set(id, operation);
      if (tally) operation.add(interval, tally);
      for (const name of DECISIONS) {
        operation.decisions[name] += decisions[name];
        this.all.decisions[name] += decisions[name];
      }
    }
    this.all.add(interval, sumOf(operations.map(({ tally }) => tally)));
  }
}
