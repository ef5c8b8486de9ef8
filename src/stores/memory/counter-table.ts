import { LRUCache } from 'lru-cache';
import { clock } from '../../core/time/clock.js';
import type { Charge } from '../store.js';
import { ownCopy } from './own-copy.js';

export interface Counter {
  /** Whether forgetting it would change nothing. */
  isExpired(now: number): boolean;
  refund(charge: Charge): void;
}

type Clients = LRUCache<string, Counter>;

const SWEEP_INTERVAL = 10_000;

/**
 * A bounded set of counters. When it is full the expired go first, and then the least recently
 * used of a large budget, so that a flood of new clients on one limit does not reset the others.
 */
export class CounterTable {
  readonly #budgets = new Map<string, Clients>();
  #size = 0;
  #nextSweep = 0;

  constructor(private readonly capacity: number) {}

  get({ budget, client }: Charge): Counter | undefined {
    return this.#budgets.get(budget)?.get(client);
  }

  add<C extends Counter>({ budget, client }: Charge, counter: C): C {
    let clients = this.#budgets.get(budget);
    if (!clients) {
      // `max` would allocate the whole capacity at once, for each budget.
      clients = new LRUCache({ maxSize: this.capacity, sizeCalculation: () => 1 });
      this.#budgets.set(budget, clients);
    }
    if (this.#size >= this.capacity) this.#sweep();
    if (this.#size >= this.capacity) this.#evictFor(clients);
    clients.set(ownCopy(client), counter);
    this.#size++;
    return counter;
  }

  delete({ budget, client }: Charge): void {
    if (this.#budgets.get(budget)?.delete(client)) this.#size--;
  }

  #sweep(): void {
    const now = clock.now();
    if (now < this.#nextSweep) return;
    this.#nextSweep = now + SWEEP_INTERVAL;
    for (const clients of this.#budgets.values()) {
      const expired: string[] = [];
      clients.forEach((counter, client) => {
        if (counter.isExpired(now)) expired.push(client);
      });
      for (const client of expired) clients.delete(client);
      this.#size -= expired.length;
    }
  }

  #evictFor(growing: Clients): void {
    let victim = growing;
    if (growing.size < this.capacity / this.#budgets.size) {
      for (const clients of this.#budgets.values()) {
        if (clients.size > victim.size) victim = clients;
      }
    }
    victim.pop();
    this.#size--;
  }
}
