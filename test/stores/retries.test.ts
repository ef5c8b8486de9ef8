import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { MemoryStore } from '../../src/stores/memory/index.js';
import { call, HTTP_KINDS } from '../hosts/aws-events.js';
import { lambdaOf } from '../hosts/boot.js';
import { keyed, ordersOptions, REPLAYED, serveOrders } from '../policies/orders.js';
import { gate, inTurn } from '../policies/support.js';
import { folderWith } from '../support/documents.js';
import { describeRedis, eventually, forSuite, startCluster, startRedis } from '../support/redis.js';
import { bootError, clientOf } from '../support/serve.js';

const INSTANCE = fileURLToPath(new URL('fixtures/orders.js', import.meta.url));
const FAILURES = { 'x-quota': { allow: 2, window: '1h', count: 'failures' } };

function fleetOn(store, fields?) {
  const file = join(folderWith({ runs: '' }), 'runs');
  const { spec } = ordersOptions(fields).options;
  const settings = { spec, file, storePrefix: randomUUID(), storeTimeout: '30s', ...store };
  async function start(more?) {
    const child = fork(INSTANCE, [JSON.stringify({ ...settings, ...more })], { execArgv: [] });
    onTestFinished(() => void child.kill('SIGKILL'));
    const [port] = await Promise.race([once(child, 'message'), once(child, 'exit')]);
    return { child, order: () => clientOf(port).post('/orders', keyed('k')) };
  }
  const runs = () => readFileSync(file, 'utf8').length;
  return { start, runs, prefix: settings.storePrefix };
}

async function expectOneRunOfAHundred(store) {
  const { start, runs } = fleetOn(store);
  const instances = await Promise.all([start({ waits: true }), start({ waits: true })]);
  const statuses = [];
  const copies = Array.from({ length: 100 }, async (_, index) => {
    statuses.push((await instances[index % 2].order()).status);
  });
  await eventually(() => expect([statuses.length, runs()]).toEqual([99, 1]));
  for (const { child } of instances) child.send('finish');
  await Promise.all(copies);
  expect(statuses).toEqual([...Array(99).fill(409), 201]);
  const [a, b] = await inTurn(instances, ({ order }) => order());
  expect([a.text, a.headers[REPLAYED], runs()]).toEqual([b.text, 'true', 1]);
}

describeRedis('two processes on a Redis Cluster', () => {
  const cluster = forSuite(startCluster);
  test('run one of 100 concurrent copies', () =>
    expectOneRunOfAHundred({ addresses: cluster.addresses }));
});

describeRedis('two processes on one Redis', () => {
  const redis = forSuite(startRedis);

  /** The first instance is in its handler. */
  async function midway(fields?) {
    const { start, runs, prefix } = fleetOn({ url: redis.url }, fields);
    const [first, second] = await Promise.all([start({ waits: true }), start()]);
    const answer = first.order().catch(() => undefined);
    await eventually(() => expect(runs()).toBe(1));
    const [key] = await redis.call('KEYS', `${prefix}:*:idempotency:*`);
    return { first, second, answer, key, runs };
  }

  test('run one of 100 concurrent copies', () => expectOneRunOfAHundred({ url: redis.url }));

  test('renew a claim past a 504, and share the late reply for the ttl', async () => {
    const { first, second, answer, key, runs } = await midway({ 'x-timeout': '2s' });
    expect((await answer).status).toBe(504);
    await redis.call('PEXPIRE', key, 60_000);
    await eventually(async () => expect(await redis.call('PTTL', key)).toBeLessThanOrEqual(10_000));
    expect((await second.order()).status).toBe(409);
    first.child.send('finish');
    await eventually(async () => expect((await second.order()).body.madeBy).toBe(first.child.pid));
    expect([Math.ceil((await redis.call('PTTL', key)) / 3_600_000), runs()]).toEqual([24, 1]);
  });

  test('let the claim of a dead process lapse', async () => {
    const { first, second, key } = await midway();
    first.child.kill('SIGKILL');
    await once(first.child, 'exit');
    expect((await second.order()).status).toBe(409);
    expect(await redis.call('PTTL', key)).toBeLessThanOrEqual(10_000);
    await eventually(async () => expect((await second.order()).body.madeBy).toBe(second.child.pid));
  });

  test('keep the reply of a successor when a frozen process wakes', async () => {
    const { first, second, answer, key } = await midway();
    first.child.kill('SIGSTOP');
    // As its lapse would, without the wait.
    await eventually(async () => {
      await redis.call('DEL', key);
      expect((await second.order()).body.madeBy).toBe(second.child.pid);
    });
    first.child.kill('SIGCONT');
    first.child.send('finish');
    expect((await answer).body.madeBy).toBe(first.child.pid);
    expect((await first.order()).body.madeBy).toBe(second.child.pid);
  });
});

describeRedis('on Lambda', () => {
  const redis = forSuite(startRedis);

  test.each([
    ['a returned reply', () => ({ id: 7 })],
    ['one written to res', ({ res }) => void res.status(201).type('json').end('{"id":7}')],
  ])('%s is stored before the invocation returns', async (_, handler) => {
    const store = { store: redis.url, storePrefix: randomUUID(), storeTimeout: '30s' };
    const { options, runs } = ordersOptions({}, handler, store);
    const order = () => call(lambdaOf(options), HTTP_KINDS[0], 'POST', '/orders', keyed('k'));
    await order();
    expect(await order()).toMatchObject({ body: { id: 7 }, headers: { [REPLAYED]: ['true'] } });
    expect(runs()).toBe(1);
  });
});

describeRedis('with Redis away', () => {
  const status = async (order, key) => (await order(key)).status;

  test('a key gets 503, and a reply that met the outage is stored afterwards', async () => {
    const redis = await startRedis();
    const { opened, open } = gate();
    const { order, runs, api } = await serveOrders(
      FAILURES,
      (_, run) => opened.then(() => ({ run })),
      { store: redis.url, storeTimeout: '2s' },
    );
    const first = order('a');
    await eventually(() => expect(runs()).toBe(1));
    await redis.call('SAVE');
    await redis.kill();
    expect(await order('b')).toMatchObject({
      status: 503,
      headers: { 'retry-after': '1' },
      body: { code: 'store_unavailable' },
    });
    await expect(api.limits.reset({ ip: '127.0.0.1' })).rejects.toMatchObject({ status: 503 });
    open();
    expect((await first).body).toEqual({ run: 1 });
    const unkeyed = await inTurn([1, 2, 3], () => status(order, undefined));
    expect(unkeyed).toEqual([201, 201, 201]);
    await redis.start();
    await eventually(async () => {
      await api.limits.reset({ ip: '127.0.0.1' });
      expect((await order('a')).body).toEqual({ run: 1 });
    });
    expect(runs()).toBe(4);
  });

  test('a claim that a frozen Redis takes too late does not hold the key', async () => {
    const redis = await startRedis();
    const { order, get } = await serveOrders({}, undefined, {
      store: redis.url,
      storeTimeout: '1s',
    });
    await order('warm');
    redis.freeze();
    expect(await status(order, 'k')).toBe(503);
    redis.thaw();
    await eventually(async () => expect((await get('/monitor')).body.status).toBe('UP'));
    expect(await status(order, 'k')).toBe(201);
  });

  test.each([
    ['', ''],
    [', also after it has refused a database', '/99'],
  ])('a Redis that may evict records is pointed out%s', async (_, database) => {
    const redis = await startRedis({ config: ['maxmemory 100mb', 'maxmemory-policy allkeys-lru'] });
    const { order, logs } = await serveOrders({}, undefined, {
      store: redis.url + database,
      storeTimeout: '30s',
    });
    await inTurn(['a', 'b'], order);
    expect(logs.filter(({ msg }) => msg.includes('allkeys-lru'))).toHaveLength(1);
  });
});

describe("a user's store", () => {
  const RELEASED = ['throttle', 'spend', 'read', 'write', 'invalidate'];

  function storeWith(...methods) {
    const inner = new MemoryStore({ cache: 1e6, counters: 100, idempotency: 1e6 });
    const forward = (name) => [name, async (...args) => inner[name](...args)];
    return Object.fromEntries([...RELEASED, ...methods].map(forward));
  }

  test.each([
    [{}, 'x-idempotency needs a store with claimKey and releaseKey'],
    [{ 'x-idempotency': false, ...FAILURES }, 'count: "failures" needs a store with refundCharge'],
  ])('without the methods for %j stops the boot', async (fields, message) => {
    const { options } = ordersOptions(fields, undefined, { store: storeWith() });
    expect((await bootError(options)).message).toContain(message);
  });

  test('without them serves other limits, and cannot reset one', async () => {
    const fields = { 'x-idempotency': false, 'x-quota': { allow: 1, window: '1h' } };
    const { api, order } = await serveOrders(fields, undefined, { store: storeWith() });
    expect(await inTurn(['a', 'a'], order)).toMatchObject([{ status: 201 }, { status: 429 }]);
    await expect(api.limits.reset({ ip: '127.0.0.1' })).rejects.toThrow('resetCounter');
  });

  test('with them is shared by instances', async () => {
    const options = { store: storeWith('claimKey', 'releaseKey', 'refundCharge') };
    const [a, b] = await inTurn([1, 2], () => serveOrders(FAILURES, undefined, options));
    await inTurn(['a', 'b', 'c'], a.order);
    expect([(await b.order('c')).body, b.runs()]).toEqual([{ run: 3 }, 0]);
  });
});
