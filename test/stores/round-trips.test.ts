import { expect, test, vi } from 'vitest';
import { MemoryStore } from '../../src/stores/memory/index.js';
import { as, inTurn, serveBooks, stoppedClock } from '../policies/support.js';
import {
  describeRedis,
  forSuite,
  startCluster,
  startOneShard,
  startRedis,
  startRelay,
} from '../support/redis.js';

const security = [{ key: [] }];
const rate = (more) => ({ 'x-rate-limit': { allow: 1, interval: '1h', burst: 5, ...more } });
const quota = (more) => ({ 'x-quota': { allow: 5, window: '1h', ...more } });
const cache = (more) => ({ 'x-cache': { ...more } });
const ALL = { security, ...rate({ by: 'principal' }), ...quota({ by: 'principal' }), ...cache() };
const KINDS = ['rate', 'quota', 'cache'];

const remaining = ({ headers }) => headers.ratelimit.match(/(?<=r=)\d+/g).map(Number);

/** `ask` also gives `trips`: for each write to Redis, the kinds of key in it. Probes have none. */
async function behindRelay(redis, get, options) {
  const relay = await startRelay(() => redis.port);
  const settings = { store: relay.url, storePrefix: crypto.randomUUID(), storeTimeout: '30s' };
  const served = await serveBooks({ get }, { ...settings, ...options });
  async function ask(path = '/books/1', request = as('ada')) {
    const from = relay.sent.length;
    const answer = await served.get(path, request);
    const kindsIn = (text) => KINDS.filter((kind) => text.includes(`:v1:${kind}:`)).join('+');
    return { ...answer, trips: relay.sent.slice(from).map(kindsIn).filter(Boolean) };
  }
  return { ...served, ask };
}

describeRedis('the round trips of a request', () => {
  const redis = forSuite(startRedis);

  test.each([
    ['a quota and a hit', { ...quota(), ...cache() }, ['quota+cache']],
    ['a rate limit, a quota and a hit', ALL, ['rate', 'quota+cache']],
    [
      'a quota and a hit by a function',
      { ...quota(), ...cache({ key: 'id' }) },
      ['quota', 'cache'],
    ],
    [
      'two limits in a row',
      { ...rate(), ...quota({ count: 'failures' }) },
      ['rate+quota', 'quota'],
    ],
  ])('with %s', async (_, get, trips) => {
    const { ask } = await behindRelay(redis, get, { functions: { id: ({ params }) => params.id } });
    await ask();
    expect(await ask()).toMatchObject({ status: 200, trips });
  });

  test('give way to local counts once Redis is lost', async () => {
    const lost = await startRedis();
    const get = { security, ...rate({ burst: 3 }), ...quota({ count: 'failures' }) };
    const { ask } = await behindRelay(lost, get);
    await lost.kill();
    const left = async (key) => remaining(await ask('/books/1', as(key))).join();
    expect(await inTurn(['wrong', 'ada', 'wrong', 'ada'], left)).toEqual([
      '2,4',
      '1,4',
      '0,3',
      '0',
    ]);
  });

  test('are as few in cluster mode', async () => {
    const { ask } = await behindRelay(await startOneShard(), ALL);
    await ask();
    expect(await ask()).toMatchObject({ body: { call: 1 }, trips: ['rate', 'quota+cache'] });
  });

  test('end where it is refused', async () => {
    const verify = vi.fn((key) => key === 'ada');
    const get = { security, ...rate({ burst: 3 }), ...quota(), ...cache() };
    const { ask } = await behindRelay(redis, get, { security: { key: verify } });
    expect(await ask('/books/x')).toMatchObject({ status: 400, trips: ['rate'] });
    expect(await ask('/books/1', as('eve'))).toMatchObject({ status: 401, trips: ['rate'] });
    expect(remaining(await ask())).toEqual([0, 4]);
    verify.mockClear();
    expect(await ask()).toMatchObject({ status: 429, trips: ['rate'] });
    expect(verify).not.toHaveBeenCalled();
  });

  test('fetch no cached reply for a flood beyond the quota', async () => {
    const advance = stoppedClock();
    const { ask } = await behindRelay(redis, { ...ALL, ...quota({ allow: 1, by: 'principal' }) });
    await ask();
    const refused = await ask();
    expect(refused).toMatchObject({ status: 429, body: { code: 'quota_exceeded' } });
    expect(refused.headers['cache-status']).toBeUndefined();
    expect(await ask()).toMatchObject({ status: 429, trips: ['rate', 'quota'] });
    advance(1000);
    expect((await ask('/books/1', as('bob'))).trips).toEqual(['rate', 'quota+cache', 'cache']);
  });

  test('leave out the cache if it asks to skip it', async () => {
    const { ask } = await behindRelay(redis, { ...quota(), ...cache() });
    const headers = { 'cache-control': 'no-store' };
    expect((await ask('/books/1', { headers })).trips).toEqual(['quota']);
  });

  test("read the cache after a quota's function has run", async () => {
    const cost = async ({ req }) => {
      req.plan = await req.headers['x-plan'];
      return 1;
    };
    const { ask } = await behindRelay(
      redis,
      { ...quota({ cost: 'cost' }), ...cache() },
      { functions: { cost }, handlers: { get: ({ req }) => ({ plan: req.plan }) } },
    );
    const planOf = async (plan) =>
      (await ask('/books/1', { headers: { 'x-plan': plan } })).body.plan;
    expect(await inTurn(['free', 'pro', 'free'], planOf)).toEqual(['free', 'pro', 'free']);
  });
});

describeRedis('calls that share a round trip', () => {
  const servers = { 'one server': forSuite(startRedis), 'a Cluster': forSuite(startCluster) };
  const optionsFor = (name) => ({
    store: (servers[name].nodes?.[0] ?? servers[name]).url,
    storePrefix: crypto.randomUUID(),
    storeTimeout: '30s',
  });

  test.each(Object.keys(servers))('count once and see every write, on %s', async (name) => {
    const options = optionsFor(name);
    const [a, b] = await inTurn([1, 2], () => serveBooks({ get: ALL }, options));
    const read = async () => {
      const answer = await a.get('/books/1', as('ada'));
      return [answer.body.call, ...remaining(answer)];
    };
    expect([await read(), await read()]).toEqual([
      [1, 4, 4],
      [1, 3, 3],
    ]);
    await b.put('/books/1');
    expect(await read()).toEqual([2, 2, 2]);
  });

  test.each([
    ['one server', 'ip'],
    ['a Cluster', 'ip'],
    ['a Cluster', 'global'],
  ])('spend no quota past the rate limit, on %s by %s', async (name, by) => {
    const failures = { security, ...quota({ count: 'failures', by, group: 'logins' }) };
    const operations = { get: { ...failures, ...rate({ burst: 3 }) }, list: failures };
    const { get, status } = await serveBooks(operations, optionsFor(name));
    const guess = () => status('/books/1', as('wrong'));
    const statuses = await Promise.all(Array.from({ length: 6 }, guess));
    expect(statuses.sort()).toEqual([401, 401, 401, 429, 429, 429]);
    expect(remaining(await get('/books', as('wrong')))).toEqual([1]);
  });
});

test("a user's store is not asked for the reply to a refused request", async () => {
  const inner = new MemoryStore({ cache: 1e6, counters: 100 });
  const methods = ['throttle', 'spend', 'read', 'write', 'invalidate'];
  const store = Object.fromEntries(
    methods.map((name) => [name, vi.fn(async (...args) => inner[name](...args))]),
  );
  const { status } = await serveBooks({ get: { ...quota({ allow: 1 }), ...cache() } }, { store });
  expect(await inTurn(['/books/1', '/books/1'], status)).toEqual([200, 429]);
  expect(store.read).toHaveBeenCalledOnce();
});
