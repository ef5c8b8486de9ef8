import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { http } from '@google-cloud/functions-framework';
import { getTestServer } from '@google-cloud/functions-framework/testing';
import { destination, pino } from 'pino';
import { toCloudFunction, toPubSubFunction } from 'specwire/gcf';
import { toLambda } from 'specwire/lambda';
import { describe, expect, test } from 'vitest';
import { MemoryStore } from '../../src/stores/memory/index.js';
import { gate } from '../policies/support.js';
import { documentOf, folderWith, operationOf } from '../support/documents.js';
import { serveApp } from '../support/serve.js';
import { call, httpEvent, snsEvent } from './aws-events.js';
import { boot, orderBody } from './boot.js';

const spec = documentOf({
  '/it': {
    get: operationOf('read', { 'x-cache': { ttl: '1ms', staleWhileRevalidate: '1h' } }),
    put: operationOf('write'),
  },
  '/news': {
    post: operationOf('news', {
      requestBody: orderBody,
      'x-event': [{ source: 'sns' }, { source: 'pubsub' }],
    }),
  },
});

/** An API whose store, emitter and listener all take their time. `done` lists what has ended. */
async function slowApi(handlers, options) {
  const done = [];
  const slowly = (name) => sleep(15).then(() => void done.push(name));
  const store = Object.assign(new MemoryStore({ cache: 1e6, counters: 100 }), {
    invalidate: () => slowly('invalidated'),
  });
  const emitter = (batch) => batch.some(({ type }) => type === 'request') && slowly('emitted');
  const file = join(folderWith({}), 'log');
  const api = await boot({
    spec,
    handlers: { read: () => ({}), write: () => ({}), news: () => ({}), ...handlers?.(slowly) },
    store,
    storeTimeout: '30s',
    events: { emitter },
    accessLog: true,
    logger: pino(destination({ dest: file, sync: false })).child({ own: true }),
    ...options,
  });
  api.events.on('request', () => slowly('heard'));
  const ended = () => {
    const isLogged = readFileSync(file, 'utf8').includes('Request finished');
    return [...done.splice(0), ...(isLogged ? ['logged'] : [])].sort();
  };
  return { api, ended };
}

const REPORTED = ['emitted', 'heard', 'logged'];

const HOSTS = {
  Lambda(api) {
    const handler = toLambda(api);
    return (method, path) => call(handler, 'HTTP API', method, path);
  },
  async 'Cloud Functions'(api) {
    http('finishing', toCloudFunction(api));
    return (await serveApp(getTestServer('finishing'))).request;
  },
};

describe.each(Object.keys(HOSTS))('before a reply leaves %s', (host) => {
  test.each([
    ['returns a value', () => ({})],
    ['writes to res', ({ res }) => void res.type('json').end('{}')],
  ])('all is done for a handler that %s', async (_, write) => {
    const { api, ended } = await slowApi(() => ({ write }));
    const { status, body, headers } = await (await HOSTS[host](api))('PUT', '/it');
    expect([...new Set(ended())]).toEqual(['emitted', 'heard', 'invalidated', 'logged']);
    expect([status, body, headers['transfer-encoding']]).toEqual([200, {}, undefined]);
  });

  test('a handler that goes on after its reply is done, and has invalidated again', async () => {
    const { api, ended } = await slowApi((slowly) => ({
      async write({ res }) {
        res.json({});
        await sleep(50);
        await slowly('written');
      },
    }));
    await (await HOSTS[host](api))('PUT', '/it');
    expect(ended()).toEqual([...REPORTED, 'invalidated', 'invalidated', 'written'].sort());
  });

  test('an invalidation that nobody awaits is done', async () => {
    const read = () => ({ begun: Boolean(api.cache.clear()) });
    const { api, ended } = await slowApi(() => ({ read }), { events: {} });
    await (await HOSTS[host](api))('GET', '/it');
    expect(ended()).toContain('invalidated');
  });

  test('a stale reply is refreshed', async () => {
    let edition = 0;
    const { api } = await slowApi(() => ({ read: () => sleep(40).then(() => [++edition]) }));
    const request = await HOSTS[host](api);
    await request('GET', '/it');
    await sleep(2);
    expect([(await request('GET', '/it')).body, edition]).toEqual([[1], 2]);
  });
});

describe('on Lambda', () => {
  test("a route of the app's own is reported, and its request is not taken for cut off", async () => {
    let signal;
    const write = (context) => {
      signal = context.signal;
      return {};
    };
    const { api, ended } = await slowApi(() => ({ write }));
    api.app.get('/own', (_req, res) => setTimeout(() => res.send('mine'), 1));
    const request = HOSTS.Lambda(api);
    await request('PUT', '/it');
    ended();
    expect(String((await request('GET', '/own')).bytes)).toBe('mine');
    expect([ended(), signal.aborted]).toEqual([REPORTED, false]);
  });

  test('a message that fails is reported before the invocation rejects', async () => {
    const { api, ended } = await slowApi();
    await expect(toLambda(api)(snsEvent({}))).rejects.toThrow('400');
    expect(ended()).toEqual(REPORTED);
  });

  test("an emitter that hangs does not cost the reply at the function's time limit", async () => {
    const { opened, open } = gate();
    const { api } = await slowApi(undefined, { events: { emitter: () => opened } });
    const context = { getRemainingTimeInMillis: () => 250 };
    expect((await toLambda(api)(httpEvent('ALB', 'GET', '/it'), context)).statusCode).toBe(200);
    open();
  });

  test('events that the emitter has refused are offered again by the next invocation', async () => {
    const attempts = [];
    const emitter = (batch) => {
      if (attempts.push(batch.map(({ type }) => type)) === 1) throw new Error('Away');
    };
    const request = HOSTS.Lambda(
      (await slowApi(undefined, { events: { emitter, batchSize: 9 } })).api,
    );
    await request('GET', '/it');
    await request('GET', '/it');
    expect(attempts.at(-1)).toEqual(['ready', 'request', 'request']);
  });
});

test('a Pub/Sub message is reported before its function returns', async () => {
  const { api, ended } = await slowApi();
  await toPubSubFunction(api)({
    id: '1',
    type: 'google.cloud.pubsub.topic.v1.messagePublished',
    source: '//pubsub.googleapis.com/projects/shop/topics/news',
    data: { message: { data: btoa('{"id":1}') } },
  });
  expect(ended()).toEqual(REPORTED);
});
