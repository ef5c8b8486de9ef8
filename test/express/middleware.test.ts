import { once } from 'node:events';
import { readFile } from 'node:fs';
import { stat } from 'node:fs/promises';
import timeout from 'connect-timeout';
import cors from 'cors';
import express from 'express';
import { rateLimit } from 'express-rate-limit';
import { createApi } from 'specwire';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  documentOf,
  folderWith,
  jsonResponse,
  operationOf,
  pathParameter,
} from '../support/documents.js';
import { documentOfOne, serveOne } from '../support/one-operation.js';
import { serve, serveApp } from '../support/serve.js';

const passing = (outcome) => (_req, _res, next) => next(outcome);
const fromPage = { headers: { origin: 'https://a.example' } };

async function boot(options) {
  const api = await createApi({ spec: documentOfOne(), logger: false, ...options });
  onTestFinished(() => api.close());
  return api;
}

test("'*' runs before routing, and an operation's list after validation, as a route", async () => {
  const seen = [];
  const note = (req, _res, next) => [seen.push([req.params.id, req.route?.path]), next()];
  const parameters = [pathParameter('id', { type: 'integer' })];
  const { get } = await serve({
    spec: documentOf({ '/books/{id}': { get: operationOf('read', { parameters }) } }),
    handlers: { read: () => 1 },
    middleware: { '*': [note], read: [note] },
  });
  expect([(await get('/books/x')).status, (await get('/books/7')).status]).toEqual([400, 200]);
  expect(seen).toEqual([
    [undefined, undefined],
    [undefined, undefined],
    [7, '/books/:id'],
  ]);
});

test("the list for all requests sees the parameters of the host's prefix", async () => {
  const middleware = [(req, res) => res.json(req.params)];
  const api = await boot({ handlers: { it: () => 1 }, middleware });
  const { get } = await serveApp(express().use('/:tenant', api.middleware));
  expect((await get('/north/it')).body).toEqual({ tenant: 'north' });
});

test('a second next() takes nothing from a handler that is at work', async () => {
  const twice = (_req, _res, next) => [next(), next()];
  const parameters = [pathParameter('id', { type: 'integer' })];
  const { get } = await serve({
    spec: documentOf({ '/books/{id}': { get: operationOf('read', { parameters }) } }),
    handlerArgument: 'request',
    handlers: { read: (req, res) => void setTimeout(() => res.json(req.params ?? null), 5) },
    middleware: { '*': [twice, twice], read: [twice] },
  });
  expect((await get('/books/7')).body).toEqual({ id: 7 });
});

test('middleware works while setImmediate is faked', async () => {
  const { get } = await serveOne(() => 1, {}, { middleware: { '*': passing(), it: passing() } });
  vi.useFakeTimers({ toFake: ['setImmediate'] });
  onTestFinished(() => vi.useRealTimers());
  expect((await get('/it')).body).toBe(1);
});

describe("next('route')", () => {
  test("in an operation's list skips the handler, for the app's own route", async () => {
    const api = await boot({ handlers: { it: () => 1 }, middleware: { it: passing('route') } });
    expect((await (await serveApp(api.app)).get('/it')).body.code).toBe('not_found');
    for (const app of [api.app, express().use(api.middleware)]) {
      const { get } = await serveApp(app.get('/it', (_req, res) => res.json('own')));
      expect((await get('/it')).body).toBe('own');
    }
  });

  test('in the list for all requests goes on, as after app.use', async () => {
    const { get } = await serveOne(() => 1, {}, { middleware: [passing('route')] });
    expect((await get('/it')).body).toBe(1);
  });
});

describe('an error that is passed to next late', () => {
  test("aborts the handler's signal, and its reply is dropped", async () => {
    const handler = vi.fn(({ signal, res }) => once(signal, 'abort').then(() => res.json('late')));
    const { get } = await serveOne(handler, {}, { middleware: [timeout(5)] });
    expect((await get('/it')).body).toMatchObject({ status: 503 });
    await handler.mock.results[0].value;
  });

  test('goes to the host, if the request has', async () => {
    const api = await boot({ handlers: { it: () => 1 }, middleware: [timeout(5)] });
    const app = express().use(api.middleware);
    expect((await (await serveApp(app.get('/slow', () => {}))).get('/slow')).status).toBe(503);
  });

  test('is logged if the reply has gone', async () => {
    const early = vi.fn(passing());
    const middleware = [early];
    const { get, logs } = await serveOne(() => 1, {}, { middleware });
    expect((await get('/it')).body).toBe(1);
    early.mock.calls[0][2](new Error('Late'));
    expect(logs.at(-1)).toMatchObject({ err: { message: 'Late' } });
  });
});

describe('x-cors', () => {
  const spec = documentOf({ '/it': { get: operationOf('it') } }, { 'x-cors': true });
  const start = (middleware) => serve({ spec, handlers: { it: () => 1 }, middleware });
  const corsOf = ({ status, headers }) => [status, headers['access-control-allow-origin']];

  test.each([
    ['the list', (list) => list],
    ["an operation's list", (list) => ({ it: list })],
    ['a list with cors()', (list) => [cors(), ...list]],
  ])('is on a refusal that a middleware in %s sends', async (_, place) => {
    const { get } = await start(place([rateLimit({ limit: 1 })]));
    expect(corsOf(await get('/it', fromPage))).toEqual([200, '*']);
    expect(corsOf(await get('/it', fromPage))).toEqual([429, '*']);
  });

  test('is not on a file that a middleware serves', async () => {
    const { get } = await start([express.static(folderWith({ 'a.txt': 'a' }))]);
    expect(corsOf(await get('/a.txt', fromPage))).toEqual([200, undefined]);
  });
});

test('an id that middleware puts on the request is that of the reply, the problem and the log', async () => {
  const middleware = [
    (req, _res, next) => {
      req.headers['x-request-id'] = 'given';
      next();
    },
  ];
  const { get, logs } = await serveOne(() => Promise.reject(new Error('No')), {}, { middleware });
  const { headers, body } = await get('/it');
  const ids = [headers['x-request-id'], body.requestId, logs.at(-1).requestId];
  expect(ids).toEqual(['given', 'given', 'given']);
});

describe('a handler that redirects from a callback', () => {
  const nothing = { description: 'Nothing' };
  const redirect = (res) => void setImmediate(() => res.redirect(303, '/bye'));

  test.each([
    [{ 303: nothing }],
    [{ '3XX': nothing, 401: jsonResponse() }],
    [{ 303: nothing, default: nothing }],
  ])('is waited for under %j', async (responses) => {
    const { get } = await serveOne(({ res }) => redirect(res.clearCookie('a')), { responses });
    expect(await get('/it')).toMatchObject({
      status: 303,
      headers: { location: '/bye', 'set-cookie': [expect.stringMatching(/^a=;/)] },
    });
  });

  test('is waited for beside a declared 204, if it is (req, res) and has left res alone', async () => {
    const handler = (req, res) => (req.headers.stay ? void res.cookie('a', '1') : redirect(res));
    const responses = { 204: nothing, 303: nothing };
    const { get } = await serveOne(handler, { responses }, { handlerArgument: 'request' });
    expect((await get('/it')).status).toBe(303);
    expect((await get('/it', { headers: { stay: '1' } })).status).toBe(204);
  });

  describe('beside a declared 204', () => {
    const responses = { 204: nothing, 303: nothing };
    /** With the timers stopped, a request that waited for a limit would never end. */
    async function statusOf(handler) {
      const { get } = await serveOne(handler, { responses }, { handlerArgument: 'request' });
      vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
      onTestFinished(() => vi.useRealTimers());
      return (await get('/it')).status;
    }
    const io = () => stat(import.meta.filename);

    test.each<[string, (req, res) => unknown]>([
      ['does nothing', (_req, _res) => {}],
      ['takes the other branch', (req, res) => void (req.headers.away && redirect(res))],
      ['is async', async (_req, _res) => {}],
      ['awaits its work', async (_req, _res) => void (await io())],
      ['leaves work that ends', (_req, _res) => void io().then(io)],
      ['leaves a callback that says nothing', (_req, _res) => void setImmediate(() => {})],
    ])('a handler that %s gets the 204 with no wait', async (_, handler) => {
      expect(await statusOf(handler)).toBe(204);
    });

    test.each<[string, (req, res) => unknown]>([
      ['a tick', (_req, res) => process.nextTick(() => redirect(res))],
      ['an async handler', async (_req, res) => redirect(res)],
      ['a promise', (_req, res) => void io().then(() => io().then(() => redirect(res)))],
      ['I/O', (_req, res) => readFile(import.meta.filename, () => redirect(res))],
    ])('a redirect that comes by way of %s is waited for', async (_, handler) => {
      expect(await statusOf(handler)).toBe(303);
    });

    test('work that never ends is waited for up to a limit', async () => {
      const handler = (_req, _res) => {
        new Promise(() => {}).then(() => {});
        setImmediate(() => vi.advanceTimersByTime(1000));
      };
      expect(await statusOf(handler)).toBe(204);
    });
  });

  test('need not be one: a status and a location on res are an answer', async () => {
    const handler = ({ res }) => void res.status(303).location('/bye');
    const { get } = await serveOne(handler, { responses: { 303: nothing } });
    expect(await get('/it')).toMatchObject({ status: 303, headers: { location: '/bye' } });
  });
});
