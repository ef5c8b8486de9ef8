import { once } from 'node:events';
import { Readable } from 'node:stream';
import compression from 'compression';
import express from 'express';
import { createApi, reply } from 'specwire';
import { describe, expect, onTestFinished, test } from 'vitest';
import { jsonResponse } from '../support/documents.js';
import { eventually } from '../support/redis.js';
import { clientOf, serveApp } from '../support/serve.js';
import { keyed, ordersOptions, REPLAYED, serveOrders, TIMEOUT, timeOut } from './orders.js';
import { gate } from './support.js';

const user = {
  type: 'object',
  properties: { id: {}, password: { type: 'string', writeOnly: true } },
};
const responses = {
  201: jsonResponse(user),
  202: { description: 'Text', content: { 'text/plain': {} } },
  303: { description: 'Elsewhere' },
};
const made = { id: 7, password: 'secret' };
const created = { status: 201, text: '{"id":7}', headers: { location: '/7' } };
const accepted = { status: 202, text: 'ab', headers: { 'content-type': 'text/plain' } };

/** Ways to answer through `res`, and what a client gets of each. */
const THROUGH_RES = [
  [
    'res.json',
    (res) =>
      res
        .status(201)
        .location('/7')
        .json({ ...made, ...res.locals.draft }),
    created,
  ],
  [
    'res.send',
    (res) => res.status(201).location('/7').type('json').send(JSON.stringify(made)),
    created,
  ],
  [
    'res.redirect',
    (res) => res.redirect(303, '/7'),
    { status: 303, text: 'See Other. Redirecting to /7', headers: { location: '/7' } },
  ],
  [
    'res.write',
    (res) => {
      res.writeHead(202, { 'Content-Type': 'text/plain' }).write('a');
      res.end(Buffer.from('b'));
    },
    accepted,
  ],
];

const HANDLERS = [
  ['a value', (_, wait) => wait.then(() => made), { status: 201, text: '{"id":7}' }],
  ['a reply', (_, wait) => wait.then(() => reply(201, made, { location: '/7' })), created],
  [
    'a value, after a header on res',
    ({ res }, wait) => res.location('/7') && wait.then(() => made),
    created,
  ],
  ['an error', (_, wait) => wait.then(() => Promise.reject(new Error('No'))), { status: 500 }],
  ...THROUGH_RES.flatMap(([name, answer, expected]) => [
    [name, ({ res }, wait) => wait.then(() => answer(res)), expected],
    [`${name} in a callback`, ({ res }, wait) => void wait.then(() => answer(res)), expected],
  ]),
];

/** Each ends the first attempt in its own way, once the handler is running. */
const FIRST_ATTEMPTS = {
  'is answered': async ({ order }, _started, open) => {
    open();
    await order('k');
  },
  'times out': async ({ order }, started) =>
    expect((await timeOut(() => order('k'), started)).status).toBe(504),
  'loses its client': async ({ url, server }, started) => {
    const leaving = new AbortController();
    const connected = once(server, 'connection');
    const headers = { 'idempotency-key': 'k', 'content-type': 'application/json' };
    const request = { method: 'POST', headers, body: '{"item":"book"}', signal: leaving.signal };
    fetch(`${url}/orders`, request).catch(() => {});
    const [socket] = await connected;
    await started;
    leaving.abort();
    await new Promise((resolve) => socket.once('close', resolve));
  },
};

/** Has `res.json` given one more property, and wraps it to take that out again. */
function withoutDraft(_req, res, next) {
  const { json } = res;
  res.locals.draft = { draft: true };
  res.json = ({ draft: _draft, ...body }) => json.call(res, body);
  next();
}

async function replayOf(order) {
  return eventually(async () => {
    const answer = await order('k');
    expect(answer.headers[REPLAYED]).toBe('true');
    return answer;
  });
}

describe.each(Object.entries(FIRST_ATTEMPTS))('when the first attempt %s', (how, attempt) => {
  const fields = { responses, ...(how === 'times out' && TIMEOUT) };

  async function expectOneRun(start, expected) {
    const [finish, begin] = [gate(), gate()];
    const served = await start(() => {
      begin.open();
      return finish.opened;
    });
    await attempt(served, begin.opened, finish.open);
    if (how !== 'is answered') expect((await served.order('k')).status).toBe(409);
    finish.open();
    expect(await replayOf(served.order)).toMatchObject(expected);
    expect(served.runs()).toBe(1);
  }

  test.each(HANDLERS)('a retry gets %s', (_, handler, expected) =>
    expectOneRun((wait) => serveOrders(fields, (context) => handler(context, wait())), expected),
  );

  test.each(THROUGH_RES)("a retry gets %s of the app's own route", (_, answer, expected) =>
    expectOneRun(
      async (wait) => {
        let runs = 0;
        const options = { ...ordersOptions(fields).options, handlers: {}, unbound: 'next' };
        const api = await createApi({ ...options, logger: false, errors: 'next' });
        const app = express().use(api.middleware);
        app.post('/orders', withoutDraft, (_req, res) => {
          runs++;
          wait().then(() => answer(res.cookie('made', '7').cookie('by', 'ada')));
        });
        app.use((error, _req, res, _next) => res.status(error.status).json({ failed: true }));
        const server = app.listen(0, '127.0.0.1');
        await once(server, 'listening');
        onTestFinished(() => api.close().then(() => server.close().closeAllConnections()));
        const client = clientOf(server.address().port);
        const order = (key) => client.post('/orders', keyed(key));
        return { ...client, server, order, runs: () => runs };
      },
      {
        ...expected,
        headers: { ...expected.headers, 'set-cookie': ['made=7; Path=/', 'by=ada; Path=/'] },
      },
    ),
  );
});

async function serveTimedOut(handler) {
  const begin = gate();
  const served = await serveOrders({ ...TIMEOUT, responses }, (context) => {
    begin.open();
    return handler(context);
  });
  expect((await timeOut(() => served.order('k'), begin.opened)).status).toBe(504);
  return served;
}

test('a handler that its timeout has stopped is not run again', async () => {
  const { order, runs } = await serveTimedOut(async ({ signal }) => {
    await once(signal, 'abort');
    signal.throwIfAborted();
  });
  expect([(await replayOf(order)).status, runs()]).toEqual([504, 1]);
});

test('the reply of a handler that answers at the moment of its timeout is kept', async () => {
  const { order } = await serveTimedOut(({ signal, res }) => {
    signal.addEventListener('abort', () => res.status(201).location('/7').json(made));
  });
  expect(await replayOf(order)).toMatchObject(created);
});

test('close waits for a handler that has outlived its timeout', async () => {
  const { opened, open } = gate();
  const { api } = await serveTimedOut(() => opened.then(() => ({})));
  const steps = [];
  const closing = api.close().then(() => steps.push('closed'));
  await new Promise((resolve) => setTimeout(resolve, 50));
  steps.push('finished');
  open();
  await closing;
  expect(steps).toEqual(['finished', 'closed']);
});

test("what error middleware makes of a handler's error is replayed", async () => {
  const { options, runs } = ordersOptions({}, () => Promise.reject(new RangeError('Declined')));
  const decline = (error, _req, res, _next) => res.status(402).json({ reason: error.message });
  for (const mount of [{ errors: 'next' }, { middleware: [decline] }]) {
    const api = await createApi({ ...options, ...mount, logger: false });
    onTestFinished(() => api.close());
    const { post } = await serveApp(express().use(api.middleware, decline));
    await post('/orders', keyed('k'));
    const again = await replayOf((key) => post('/orders', keyed(key)));
    expect(again).toMatchObject({ status: 402, body: { reason: 'Declined' } });
  }
  expect(runs()).toBe(2);
});

describe('a stream', () => {
  const fields = { responses: { 200: { description: 'Bytes', content: { 'text/plain': {} } } } };

  test('is replayed whole, and as it was before compression', async () => {
    const { order } = await serveOrders(
      fields,
      () => Readable.from([Buffer.from('a'), Buffer.from('b')]),
      {
        middleware: [compression({ threshold: 0 })],
      },
    );
    const first = await order('k', { headers: { 'accept-encoding': 'gzip' } });
    expect(first.headers['content-encoding']).toBe('gzip');
    const { text, headers } = await replayOf(order);
    expect([text, headers['content-encoding']]).toEqual(['ab', undefined]);
  });

  test.each([
    ['is too large', () => Readable.from([Buffer.alloc(8 * 2 ** 20), Buffer.alloc(1)])],
    [
      'breaks off',
      async function* () {
        yield Buffer.from('a');
        throw new Error('Broken');
      },
    ],
  ])('that %s is not run again, and its retry is a 410', async (_, handler) => {
    const { order, runs } = await serveOrders(fields, handler);
    await order('k').catch(() => {});
    expect((await replayOf(order)).body).toMatchObject({ status: 410, code: 'reply_not_kept' });
    expect(runs()).toBe(1);
  });
});
