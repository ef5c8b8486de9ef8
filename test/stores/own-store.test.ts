import { expect, onTestFinished, test, vi } from 'vitest';
import { MemoryStore } from '../../src/stores/memory/index.js';
import { Deadlines } from '../../src/stores/remote/deadlines.js';
import { inTurn, serveBooks } from '../policies/support.js';
import { eventually } from '../support/redis.js';

const list = {
  'x-rate-limit': { allow: 1, interval: '1h', burst: 9 },
  'x-quota': { allow: 2, window: '1h' },
  'x-cache': {},
};

/** A user's store. `fault` runs before each call, and `calls` lists them. */
function ownStore() {
  const inner = new MemoryStore({ cache: 1e6, counters: 100 });
  const store = { calls: [], fault: undefined };
  for (const method of ['throttle', 'spend', 'read', 'write', 'invalidate']) {
    store[method] = (...args) => {
      store.calls.push(method);
      return store.fault?.() ?? inner[method](...args);
    };
  }
  return store;
}

test("instances share a user's store", async () => {
  const store = ownStore();
  const [a, b] = [await serveBooks({ list }, { store }), await serveBooks({ list }, { store })];
  await a.get('/books');
  expect(await inTurn(['/books', '/books'], b.status)).toEqual([200, 429]);
  expect(b.calls.list).toBe(0);
});

test.each([
  ['hangs', () => new Promise(() => {})],
  ['rejects', () => Promise.reject(new Error('Away'))],
  [
    'throws',
    () => {
      throw new Error('Away');
    },
  ],
])('a store that %s is asked once, and used again when it is back', async (_, fault) => {
  const store = Object.assign(ownStore(), { fault });
  const { get, status } = await serveBooks({ list }, { store });
  const health = async () => (await get('/monitor')).body.status;
  expect(await inTurn(['/books', '/books'], status)).toEqual([200, 200]);
  expect(store.calls.filter((method) => method !== 'invalidate')).toEqual(['throttle']);
  expect(await health()).toBe('DEGRADED');
  store.fault = undefined;
  await eventually(async () => expect(await health()).toBe('UP'));
});

test('the calls of one request share one timeout', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const deadlines = new Deadlines(250);
  const request = {};
  const takes = (time) => () => new Promise((resolve) => setTimeout(resolve, time));
  const started = Date.now();
  const waited = (async () => {
    for (;;) await deadlines.within(takes(110), request);
  })().catch(() => Date.now() - started);
  await vi.advanceTimersByTimeAsync(1000);
  expect(await waited).toBeGreaterThan(200);
  expect(await waited).toBeLessThanOrEqual(250);
});

test('calls that wait together use the timeout up once', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const deadlines = new Deadlines(250);
  const request = {};
  const wait = (time) =>
    deadlines.within(() => new Promise((resolve) => setTimeout(resolve, time, 'in time')), request);
  const outcomes = (async () => {
    await Promise.all([wait(150), wait(100)]);
    return [await wait(60), await wait(60).catch(() => 'late')];
  })();
  await vi.advanceTimersByTimeAsync(1000);
  expect(await outcomes).toEqual(['in time', 'late']);
});

test('a process that was too busy to read the answer does not blame the store', async () => {
  const answer = new Deadlines(250).within(
    () => new Promise((resolve) => setTimeout(resolve, 30, 'in time')),
  );
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
  expect(await answer).toBe('in time');
});
