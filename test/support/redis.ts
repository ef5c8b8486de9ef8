import { spawn, spawnSync } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';

const INSTALL =
  'redis-server is not installed: "apt-get install redis-server" or "brew install redis"';
const isInstalled = spawnSync('redis-server', ['--version']).status === 0;

export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 20 });

/** A suite that needs Redis. Without it, the suite is skipped aloud, or fails under CI. */
export function describeRedis(name, suite) {
  if (isInstalled) return describe(name, suite);
  if (process.env.CI && process.env.CI !== 'false') {
    return test(name, () => {
      throw new Error(INSTALL);
    });
  }
  process.stderr.write(`Skipping "${name}". ${INSTALL}\n`);
  return describe.skip(name, suite);
}

/** Runs a suite on each store. `options()` gives the options for one that is empty. */
export function onEachStore(suite) {
  describe('in memory', () => suite(() => ({})));
  describeRedis('on Redis', () => {
    const redis = forSuite(startRedis);
    suite(() => ({ store: redis.url, storePrefix: randomUUID(), storeTimeout: '30s' }));
  });
}

/** What `start` gives, from before the suite's first test until after its last. */
export function forSuite(start) {
  const started = {};
  const cleanups = [];
  beforeAll(async () => {
    Object.assign(started, await start({ onEnd: (cleanup) => cleanups.push(cleanup) }));
  });
  afterAll(() => Promise.all(cleanups.map((cleanup) => cleanup())));
  return started;
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A redis-server of the test's own, on loopback. It keeps data over a restart only after SAVE. */
export async function startRedis({ config = [], flags = [], onEnd = onTestFinished } = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'specwire-redis-'));
  const port = await freePort();
  const file = join(folder, 'redis.conf');
  const lines = [`port ${port}`, 'bind 127.0.0.1', `dir "${folder}"`, 'save ""', ...config];
  writeFileSync(file, lines.join('\n'));
  let child;
  let exited;
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    async start() {
      child = spawn('redis-server', [file, ...flags], { stdio: ['ignore', 'pipe', 'ignore'] });
      exited = once(child, 'exit');
      let log = '';
      await new Promise((resolve, reject) => {
        exited.then(() => reject(new Error(`redis-server ended:\n${log}`)));
        child.stdout.on('data', (text) => {
          log += text;
          if (/Ready to accept connections|Sentinel ID/.test(log)) resolve();
        });
      });
    },
    async kill() {
      child.kill('SIGKILL');
      await exited;
    },
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
    async call(...command) {
      const client = new Redis(port, '127.0.0.1').on('error', () => {});
      return client.call(...command).finally(() => client.disconnect());
    },
  };
  onEnd(async () => {
    await redis.kill();
    rmSync(folder, { recursive: true, force: true });
  });
  await redis.start();
  return redis;
}

/** Three masters that share the slots. `config()` gives more lines for each. */
export async function startCluster({ onEnd = onTestFinished, config: more = () => [] } = {}) {
  const nodes = [];
  for (const [first, last] of [
    [0, 5460],
    [5461, 10_922],
    [10_923, 16_383],
  ]) {
    const bus = await freePort();
    const config = ['cluster-enabled yes', `cluster-port ${bus}`, ...(await more())];
    const node = Object.assign(await startRedis({ config, onEnd }), { bus });
    await node.call('CLUSTER', 'ADDSLOTSRANGE', first, last);
    for (const other of nodes)
      await node.call('CLUSTER', 'MEET', '127.0.0.1', other.port, other.bus);
    nodes.push(node);
  }
  for (const node of nodes) {
    await vi.waitUntil(
      async () => (await node.call('CLUSTER', 'INFO')).includes('cluster_state:ok'),
      {
        timeout: 45_000,
        interval: 100,
      },
    );
  }
  return { nodes, addresses: nodes.map(({ port }) => ({ host: '127.0.0.1', port })) };
}

/** A server in cluster mode that has every slot, as a hosted service of one shard does. */
export async function startOneShard(config = []) {
  const redis = await startRedis({
    config: ['cluster-enabled yes', `cluster-port ${await freePort()}`, ...config],
  });
  await redis.call('CLUSTER', 'ADDSLOTSRANGE', 0, 16_383);
  await eventually(async () => expect(await redis.call('CLUSTER', 'INFO')).toContain('state:ok'));
  return redis;
}

/** A master, its replica, and a Sentinel that watches them under the name `main`. */
export async function startSentinel() {
  const master = await startRedis({ config: ['repl-diskless-sync-delay 0'] });
  const replica = await startRedis({ config: [`replicaof 127.0.0.1 ${master.port}`] });
  await eventually(async () =>
    expect(await master.call('INFO', 'replication')).toContain('state=online'),
  );
  const config = [
    `sentinel monitor main 127.0.0.1 ${master.port} 1`,
    'sentinel down-after-milliseconds main 1000',
  ];
  const sentinel = await startRedis({ config, flags: ['--sentinel'] });
  await eventually(async () =>
    expect((await sentinel.call('SENTINEL', 'REPLICAS', 'main')).flat()).toContain('ok'),
  );
  const sentinels = [{ host: '127.0.0.1', port: sentinel.port }];
  const client = new Redis({ sentinels, name: 'main', lazyConnect: true });
  return { master, replica, sentinel, client };
}

/**
 * A relay on loopback. `route()` gives the port for each new connection, and `rewrite` may change
 * what Redis answers. `sent` has each write to Redis. After `forget()`, the open connections carry
 * nothing and never close.
 */
export async function startRelay(route, rewrite = (text) => text) {
  const sockets = new Set();
  const sent = [];
  const server = createServer((client) => {
    const redis = connect(route(), '127.0.0.1');
    const isKnown = () => sockets.has(client);
    sockets.add(client);
    onClose.push(() => [client.destroy(), redis.destroy()]);
    client.on('data', (bytes) => sent.push(bytes.toString('latin1')));
    client.on('data', (bytes) => isKnown() && redis.write(bytes));
    redis.on('data', (bytes) => client.write(rewrite(bytes.toString('latin1')), 'latin1'));
    client.on('error', () => {}).on('close', () => redis.destroy());
    redis.on('error', () => {}).on('close', () => isKnown() && client.destroy());
  }).listen(0, '127.0.0.1');
  const onClose = [() => server.close()];
  onTestFinished(() => {
    for (const close of onClose) close();
  });
  await once(server, 'listening');
  const { port } = server.address();
  return { port, url: `redis://127.0.0.1:${port}`, sent, forget: () => sockets.clear() };
}
