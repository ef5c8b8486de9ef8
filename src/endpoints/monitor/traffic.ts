import type { Exchange } from '../../core/http/exchange.js';
import type { Runtime } from '../../core/http/runtime.js';
import type { Operation } from '../../core/model/operation.js';
import { DECISIONS, INTERVAL, intervalAt, noDecisions, type TrafficBatch } from './history.js';
import { BUCKETS, bucketOf, type Tally } from './tally.js';

/** What one operation has served since the last batch. */
class OperationTraffic {
  /** The policy decisions that earlier batches have told. */
  readonly told = noDecisions();
  private requests = 0;
  private clientErrors = 0;
  private serverErrors = 0;
  private bytes = 0;
  private totalTime = 0;
  private longest = 0;
  private readonly buckets = new Uint32Array(BUCKETS);

  add(status: number, milliseconds: number, bytes: number): void {
    this.requests++;
    if (status >= 500) this.serverErrors++;
    else if (status >= 400) this.clientErrors++;
    this.bytes += bytes;
    this.totalTime += milliseconds;
    if (milliseconds > this.longest) this.longest = milliseconds;
    const bucket = bucketOf(milliseconds);
    this.buckets[bucket] = (this.buckets[bucket] ?? 0) + 1;
  }

  take(): Tally | undefined {
    const { requests, clientErrors, serverErrors, bytes, totalTime, longest } = this;
    if (requests === 0) return undefined;
    const firstBucket = this.buckets.findIndex((count) => count > 0);
    const buckets = [...this.buckets.subarray(firstBucket, bucketOf(longest) + 1)];
    this.buckets.fill(0);
    this.requests = this.clientErrors = this.serverErrors = 0;
    this.bytes = this.totalTime = this.longest = 0;
    const sums = { requests, clientErrors, serverErrors, bytes, totalTime, longest };
    return { ...sums, buckets, firstBucket };
  }
}

/**
 * Counts requests, and hands the counts on in batches. The first request of an interval closes the
 * last one, so no timer is needed. An operation takes memory only once it has been called.
 */
export class Traffic {
  readonly #operations = new Map<Operation, OperationTraffic>();
  #bytes = 0;
  #interval = 0;
  /** By `performance.now()`, which a request reads anyway. */
  #intervalEndsAt = 0;

  constructor(
    private readonly runtime: Runtime,
    private readonly withInternal: boolean,
    private readonly handOn: (batch: TrafficBatch) => void,
  ) {
    this.#readClock();
  }

  readonly observe = ({ operation, status, startedAt, bytesSent }: Exchange): void => {
    this.#bytes += bytesSent;
    if (!operation) return;
    const now = performance.now();
    if (now >= this.#intervalEndsAt) this.flush();
    let traffic = this.#operations.get(operation);
    if (!traffic) {
      traffic = new OperationTraffic();
      this.#operations.set(operation, traffic);
    }
    traffic.add(status, now - startedAt, bytesSent);
  };

  readonly flush = (): void => {
    const batch: TrafficBatch = { interval: this.#interval, bytes: this.#bytes, operations: [] };
    this.#bytes = 0;
    this.#readClock();
    for (const [operation, traffic] of this.#operations) {
      const tally = traffic.take();
      if (operation.internal && !this.withInternal) continue;
      const counts = this.runtime.countsOf(operation);
      if (!tally && DECISIONS.every((name) => counts[name] === traffic.told[name])) continue;
      const decisions = noDecisions();
      for (const name of DECISIONS) {
        decisions[name] = counts[name] - traffic.told[name];
        traffic.told[name] = counts[name];
      }
      const route = `${operation.method} ${operation.path}`;
      batch.operations.push({ id: operation.id, route, tally, decisions });
    }
    this.handOn(batch);
  };

  #readClock(): void {
    const date = Date.now();
    this.#interval = intervalAt(date);
    this.#intervalEndsAt = performance.now() + INTERVAL - (date % INTERVAL);
  }
}
