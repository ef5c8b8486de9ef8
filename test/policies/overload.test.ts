import { request } from 'node:http';
import { describe, expect, test, vi } from 'vitest';
import { documentOfOne } from '../support/one-operation.js';
import { bootError } from '../support/serve.js';
import { gate, inTurn, serveBooks, stoppedClock } from './support.js';

const until = (check) => vi.waitFor(check, { timeout: 15_000, interval: 5 });
const times = (count, make) =>
  Promise.all(Array.from({ length: count }, (_, index) => make(index)));

describe('x-concurrency', () => {
  /** Book 1 takes until `open` is called. `arrived` counts those that have reached the queue. */
  async function start(get, handler?) {
    const { opened, open } = gate();
    const seen = { arrived: 0, started: [], signals: [] };
    const served = await serveBooks(
      { get: { ...get, 'x-quota': { allow: 1000, window: '1h', cost: 'arrive' } } },
      {
        metrics: true,
        functions: {
          arrive({ signal }) {
            seen.arrived = seen.signals.push(signal);
            return 1;
          },
        },
        handlers: {
          get(context) {
            seen.started.push(context.params.id);
            if (context.params.id !== 1) return {};
            return handler ? handler(context, opened) : opened.then(() => ({}));
          },
        },
      },
    );
    const begin = async (id) => {
      const { arrived } = seen;
      const status = served.status(`/books/${id}`);
      await until(() => expect(seen.arrived).toBe(arrived + 1));
      return { status };
    };
    return { ...served, seen, open, begin };
  }
  const statusesOf = (begun) => Promise.all(begun.map(({ status }) => status));

  test('refuses what is beyond max, says so once, and leaves other operations alone', async () => {
    const { get, status, begin, open, logs } = await start({ 'x-concurrency': { max: 2 } });
    const running = await inTurn([1, 1], begin);
    const [refused] = await times(3, () => get('/books/2'));
    expect(refused.body).toMatchObject({ status: 503, code: 'overloaded' });
    expect(refused.headers['retry-after']).toBe('1');
    expect(logs.filter(({ code }) => code === 'overloaded')).toHaveLength(1);
    expect((await get('/metrics')).text).toContain(
      'specwire_overloaded_total{operationId="get"} 3',
    );
    expect(await status('/books')).toBe(200);
    open();
    expect(await statusesOf(running)).toEqual([200, 200]);
    expect(await status('/books/2')).toBe(200);
  });

  test('gives a refused request its quota back', async () => {
    const { get, begin, open } = await start({ 'x-concurrency': { max: 1 } });
    const running = await begin(1);
    for (const refused of await inTurn([2, 3], (id) => get(`/books/${id}`))) {
      expect([refused.status, refused.headers.ratelimit]).toEqual([
        503,
        expect.stringContaining('r=999'),
      ]);
    }
    open();
    await running.status;
    expect((await get('/books/2')).headers.ratelimit).toContain('r=998');
  });

  test('serves its queue in order, and gives away the turn of a client that leaves', async () => {
    const { port, status, begin, open, seen } = await start({
      'x-concurrency': { max: 1, queue: 2 },
    });
    const begun = await inTurn([1, 2], begin);
    const leaver = request({ host: '127.0.0.1', port, path: '/books/3', agent: false });
    leaver.on('error', () => {}).end();
    await until(() => expect(seen.arrived).toBe(3));
    expect(await status('/books/4')).toBe(503);
    leaver.destroy();
    await until(() => expect(seen.signals[2].aborted).toBe(true));
    begun.push(await begin(5));
    open();
    expect(await statusesOf(begun)).toEqual([200, 200, 200]);
    expect(seen.started).toEqual([1, 2, 5]);
  });

  test('counts a handler past its timeout, and drops who times out waiting', async () => {
    const fields = { 'x-concurrency': { max: 1, queue: 1 }, 'x-timeout': '30ms' };
    const { status, open, seen } = await start(fields);
    expect(await inTurn([1, 2, 3], (id) => status(`/books/${id}`))).toEqual([504, 504, 504]);
    open();
    expect(await status('/books/4')).toBe(200);
    expect(seen.started).toEqual([1, 4]);
  });

  test('passes over a request that has too little time left, for one that has enough', async () => {
    const advance = stoppedClock();
    let delay;
    const fields = { 'x-concurrency': { max: 1, queue: 2 }, 'x-timeout': '100s' };
    const { status, begin, open } = await start(fields, async (_, opened) => {
      await delay;
      delay &&= opened;
      advance(10_000);
      return {};
    });
    await inTurn(Array(20).fill('/books/1'), status);
    const slow = gate();
    delay = slow.opened;
    const begun = await inTurn([1, 2], begin);
    advance(75_000);
    begun.push(await begin(3));
    slow.open();
    open();
    expect(await statusesOf(begun)).toEqual([200, 503, 200]);
  });

  test('does not count cache hits, or requests that share one call', async () => {
    const { status, begin, open } = await start({ 'x-concurrency': { max: 1 }, 'x-cache': true });
    await status('/books/2');
    const begun = await inTurn([1, 1], begin);
    expect([await status('/books/2'), await status('/books/3')]).toEqual([200, 503]);
    open();
    expect(await statusesOf(begun)).toEqual([200, 200]);
  });

  const lines = { responses: { 200: { description: '', content: { 'application/jsonl': {} } } } };
  test.each([
    [
      'streams',
      lines,
      async function* (_, opened) {
        yield {};
        await opened;
      },
    ],
    [
      'writes to res',
      {},
      ({ res }, opened) => {
        res.type('json').write('{');
        opened.then(() => res.end('}'));
      },
    ],
    [
      'goes on after res.json',
      {},
      async ({ res }, opened) => {
        res.json({});
        await opened;
      },
    ],
    ['fails', {}, (_, opened) => opened.then(() => Promise.reject(new Error('No')))],
  ])('counts a handler that %s until it has ended', async (_, fields, handler) => {
    const { status, begin, open } = await start(
      { 'x-concurrency': { max: 1 }, ...fields },
      handler,
    );
    const first = await begin(1);
    expect(await status('/books/2')).toBe(503);
    open();
    await first.status;
    await until(async () => expect(await status('/books/2')).toBe(200));
  });

  test('leaves the Idempotency-Key of a refused request free', async () => {
    const { opened, open } = gate();
    const { post, calls } = await serveBooks(
      { add: { 'x-concurrency': { max: 1 }, 'x-idempotency': true } },
      { handlers: { add: (_, call) => opened.then(() => ({ call })) } },
    );
    const add = (key) => post('/books', { headers: { 'idempotency-key': key } });
    const first = add('a');
    await until(() => expect(calls.add).toBe(1));
    expect((await add('b')).status).toBe(503);
    open();
    await first;
    expect((await add('b')).body).toEqual({ call: 2 });
  });

  test('stops counting a handler that throws at once', async () => {
    const { status } = await start({ 'x-concurrency': { max: 1 } }, () => JSON.parse(''));
    expect(await inTurn(['/books/1', '/books/2'], status)).toEqual([500, 200]);
  });

  test.each([{}, { max: 0 }, { max: 1, queue: -1 }, { max: 1, queued: 2 }, true])(
    'refuses %o',
    async (value) => {
      const spec = documentOfOne({ 'x-concurrency': value });
      expect((await bootError({ spec, handlers: { it() {} } })).message).toContain('x-concurrency');
    },
  );
});

describe('calls that outlive x-timeout', { timeout: 30_000 }, () => {
  async function stalled(fields, optionsOf?) {
    const { opened, open } = gate();
    const stall = ({ params }) => (params.id > 0 ? opened.then(() => ({})) : {});
    const served = await serveBooks(
      { get: { 'x-timeout': '20ms', ...fields } },
      { metrics: true, ...(optionsOf?.(opened) ?? { handlers: { get: stall } }) },
    );
    const fill = async () => {
      const statuses = await times(100, (index) => served.status(`/books/${index + 1}`));
      expect(new Set(statuses)).toEqual(new Set([504]));
    };
    return { ...served, open, fill };
  }

  test('close their operation at 100, but for cache hits, until they end', async () => {
    const { get, status, calls, fill, open } = await stalled({ 'x-cache': true });
    await status('/books/0');
    await fill();
    const { body, headers } = await get('/books/-1');
    expect([body.code, headers['retry-after'], calls.get]).toEqual(['overloaded', '1', 101]);
    expect([await status('/books/0'), await status('/books')]).toEqual([200, 200]);
    expect((await get('/metrics')).text).toContain('specwire_overdue_calls{operationId="get"} 100');
    open();
    expect(await status('/books/-1')).toBe(200);
    expect((await get('/metrics')).text).toContain('specwire_overdue_calls{operationId="get"} 0');
  });

  test('are counted in rules too', async () => {
    const { status, fill, open } = await stalled({}, (opened) => ({
      rules: { get: () => opened.then(() => []) },
    }));
    await fill();
    expect(await status('/books/0')).toBe(503);
    open();
    await until(async () => expect(await status('/books/0')).toBe(200));
  });

  test('that never end are forgotten once a trial call is on time', async () => {
    const advance = stoppedClock();
    const { status, fill } = await stalled();
    await fill();
    advance(60_000);
    expect(await inTurn(['/books/1', '/books/0'], status)).toEqual([504, 503]);
    advance(60_000);
    expect(await inTurn(['/books/0', '/books/1', '/books/0'], status)).toEqual([200, 504, 200]);
  });

  test('are bounded by x-concurrency alone, where it is set', async () => {
    const { status, fill } = await stalled({ 'x-concurrency': { max: 101 } });
    await fill();
    expect(await inTurn(['/books/1', '/books/0'], status)).toEqual([504, 503]);
  });
});
