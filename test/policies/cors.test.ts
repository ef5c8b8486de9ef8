import express from 'express';
import { describe, expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { documentOf, operationOf } from '../support/documents.js';
import { bootError, serve, serveApp } from '../support/serve.js';

const SHOP = 'https://shop.example';
const ALLOW_ORIGIN = 'access-control-allow-origin';

const optionsOf = (cors, { get, put, item, ...options } = {}) => ({
  spec: documentOf(
    {
      '/books': {
        get: operationOf('list', get),
        put: operationOf('replace', { security: [{ key: [] }], ...put }),
        ...item,
      },
    },
    {
      ...(cors !== undefined && { 'x-cors': cors }),
      components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
    },
  ),
  handlers: { list: () => [], replace: () => ({ done: true }) },
  security: { key: (key) => key === 'good' },
  ...options,
});

const from = (origin) => ({ headers: { origin } });
const asking = (method, origin = SHOP) => ({
  headers: {
    origin,
    'access-control-request-method': method,
    'access-control-request-headers': 'x-key',
  },
});
const corsHeaders = ({ headers }) =>
  Object.fromEntries(Object.entries(headers).filter(([name]) => name.startsWith('access-')));

test.each([undefined, false, { origin: false }])('is off under %j', async (cors) => {
  const { get, options } = await serve(optionsOf(cors));
  expect(corsHeaders(await get('/books', from(SHOP)))).toEqual({});
  expect(corsHeaders(await options('/books', asking('GET')))).toEqual({});
});

test.each([
  ['https://*.preview.example'],
  [[SHOP, 'https://*.preview.example', 'http://*.localhost:3000']],
])('the wildcard in %j stands for whole labels', async (origin) => {
  const { get, options, logs } = await serve(optionsOf({ origin, credentials: true }));
  expect(logs.filter(({ level }) => level >= 40)).toEqual([]);
  const allowed = ['https://pr-7.preview.example', 'https://a.b.preview.example'];
  if (Array.isArray(origin)) allowed.push(SHOP, 'http://app.localhost:3000');
  const refused = [
    'https://preview.example',
    'https://.preview.example',
    'https://notpreview.example',
    'https://a.previewxexample',
    'https://a.preview.example.other.example',
    'https://other.example/.preview.example',
    'https://a.preview.example:8443',
    'http://a.preview.example',
    'https://*.preview.example',
    'http://app.localhost',
  ];
  for (const one of [...allowed, ...refused]) {
    for (const { headers } of [
      await get('/books', from(one)),
      await options('/books', asking('PUT', one)),
    ]) {
      expect(headers[ALLOW_ORIGIN], one).toBe(allowed.includes(one) ? one : undefined);
      expect(headers.vary).toContain('Origin');
    }
  }
});

test.each([
  [true, SHOP, '*', false],
  [{ origin: ['*'] }, SHOP, '*', false],
  [{ origin: true }, SHOP, SHOP, true],
  [{ origin: SHOP }, SHOP, SHOP, true],
  [{ origin: [SHOP] }, SHOP, SHOP, true],
  [{ origin: [SHOP] }, `${SHOP}.other.example`, undefined, true],
  [{ origin: [SHOP] }, undefined, undefined, true],
])('%j answers origin %s with %s', async (cors, origin, allowed, varies) => {
  const { get } = await serve(optionsOf(cors));
  const { headers } = await get('/books', origin && from(origin));
  expect(headers[ALLOW_ORIGIN]).toBe(allowed);
  expect(/\bOrigin\b/.test(headers.vary ?? '')).toBe(varies);
});

test('errors carry the headers, and a cached reply those of its own request', async () => {
  const other = 'https://other.example';
  const { get, put, post } = await serve(
    optionsOf({ origin: [SHOP, other] }, { get: { 'x-cache': { ttl: '1h' } } }),
  );
  const responses = [
    await get('/books?unknown=1', from(SHOP)),
    await put('/books', from(SHOP)),
    await get('/nothing', from(SHOP)),
    await post('/books', from(SHOP)),
    await get('/books', from(SHOP)),
    await get('/books', from(other)),
  ];
  expect(responses.map(({ status, headers }) => [status, headers[ALLOW_ORIGIN]])).toEqual([
    ...[400, 401, 404, 405, 200].map((status) => [status, SHOP]),
    [200, other],
  ]);
  expect(responses[5].headers['cache-status']).toContain('hit');
});

describe('a RegExp as origin', () => {
  const pattern = /^https:\/\/pr-\d+\.example$/g;
  const PREVIEW = 'https://pr-7.example';

  test.each([
    ['in the document', optionsOf({ origin: pattern })],
    ['in a list', optionsOf({ origin: [SHOP, pattern] })],
    [
      'in operations',
      optionsOf(undefined, { operations: { '*': { 'x-cors': { origin: pattern } } } }),
    ],
  ])('allows what it matches, each time, %s', async (_, settings) => {
    const { get, options } = await serve(settings);
    const allowed = async (origin) => [
      (await get('/books', from(origin))).headers[ALLOW_ORIGIN],
      (await options('/books', asking('PUT', origin))).headers[ALLOW_ORIGIN],
    ];
    expect(await allowed(PREVIEW)).toEqual([PREVIEW, PREVIEW]);
    expect(await allowed(`${PREVIEW}.other`)).toEqual([undefined, undefined]);
    expect(await allowed(PREVIEW)).toEqual([PREVIEW, PREVIEW]);
  });
});

test('a header that middleware has set is replaced, not doubled', async () => {
  const own = (_req, res, next) => {
    res.set(ALLOW_ORIGIN, '*').vary('Cookie');
    next();
  };
  const { get } = await serve(optionsOf({ origin: [SHOP] }, { middleware: [own] }));
  const { headers } = await get('/books', from(SHOP));
  expect([headers[ALLOW_ORIGIN], headers.vary]).toEqual([SHOP, 'Cookie, Origin']);
});

describe('a preflight', () => {
  test('is answered before authentication, by the operation that it names', async () => {
    const put = { 'x-cors': { origin: [SHOP], credentials: true, maxAge: '10m' } };
    const { options } = await serve(optionsOf(true, { put }));
    const response = await options('/books', asking('PUT'));
    expect(response.status).toBe(204);
    expect(corsHeaders(response)).toMatchObject({
      [ALLOW_ORIGIN]: SHOP,
      'access-control-allow-credentials': 'true',
      'access-control-allow-methods': 'PUT',
      'access-control-allow-headers': 'x-key',
      'access-control-max-age': '600',
    });
    expect(response.headers.vary).toBe(
      'Origin, Access-Control-Request-Headers, Access-Control-Request-Method',
    );
    expect((await options('/books', asking('HEAD'))).headers[ALLOW_ORIGIN]).toBe('*');
  });

  test("gets nothing from a neighbour's policy", async () => {
    const { options } = await serve(optionsOf(true, { put: { 'x-cors': false } }));
    expect(corsHeaders(await options('/books', asking('PUT')))).toEqual({});
  });

  test("takes the cors package's options, in the dino-express spelling too", async () => {
    const cors = {
      methods: 'GET,HEAD',
      allowedHeaders: ['A', 'B'],
      exposedHeaders: [],
      maxAge: 0,
      optionsSuccessStatus: 200,
    };
    const { options } = await serve(optionsOf(undefined, { get: { 'x-dino-express-cors': cors } }));
    const response = await options('/books', asking('GET'));
    expect([response.status, response.headers['content-length']]).toEqual([200, '0']);
    expect(corsHeaders(response)).toEqual({
      [ALLOW_ORIGIN]: '*',
      'access-control-allow-methods': 'GET,HEAD',
      'access-control-allow-headers': 'A,B',
      'access-control-max-age': '0',
    });
  });

  test('goes on to the OPTIONS operation under preflightContinue', async () => {
    const options = optionsOf(
      { preflightContinue: true },
      { item: { options: operationOf('ask') } },
    );
    options.handlers.ask = () => 'asked';
    const { body, headers } = await (await serve(options)).options('/books', asking('PUT'));
    expect([body, headers[ALLOW_ORIGIN]]).toEqual(['asked', '*']);
  });
});

describe('at boot', () => {
  test.each([
    [{ origin: '*', credentials: true }, 'unsafe_cors'],
    [{ origin: [SHOP, '*'], credentials: true }, 'unsafe_cors'],
    [{ credentials: true }, 'unsafe_cors'],
    [{ orign: SHOP }, 'invalid_extension'],
    [{ exposedHeaders: 'A\r\nB: c' }, 'invalid_extension'],
  ])('%j is one fault', async (cors, code) => {
    expect((await bootError(optionsOf(cors))).faults).toMatchObject([{ code }]);
  });

  test.each([
    [{ origin: true, credentials: true }, 'lets any site call'],
    [{ origin: [`${SHOP}/`] }, 'matches no browser'],
    [{ origin: 'https://pr-*.shop.example' }, 'matches no browser'],
    [{ origin: 'https://a.*.example' }, 'matches no browser'],
    [{ origin: '*.shop.example' }, 'matches no browser'],
    [{ origin: 'https://*' }, 'matches no browser'],
    [{ origin: 'https://*.shop.example:443' }, 'matches no browser'],
    [{ origin: 'https://*.com', credentials: true }, 'any site under "com"'],
  ])('%j is a warning', async (cors, warning) => {
    const { logs } = await serve(optionsOf(cors));
    expect(logs).toMatchObject([{ msg: expect.stringContaining(warning) }]);
  });
});

test('a browser calls from a listed origin, and from no other', async (context) => {
  const page = await openPage(context);
  const site = () => serveApp(express().get('/', (_, res) => res.send('<title>Site</title>')));
  const [listed, other] = [await site(), await site()];
  const put = { 'x-quota': { allow: 1, window: '1h' } };
  const { url } = await serve(optionsOf({ origin: [listed.url], credentials: true }, { put }));
  const call = () =>
    page.evaluate(async (target) => {
      const init = { method: 'PUT', headers: { 'x-key': 'good' }, credentials: 'include' };
      const response = await fetch(target, init).catch(() => undefined);
      return response ? [response.status, [...response.headers.keys()]] : 'blocked';
    }, `${url}/books`);

  await page.goto(other.url);
  expect(await call()).toBe('blocked');
  await page.goto(listed.url);
  expect(await call()).toEqual([200, expect.arrayContaining(['x-request-id', 'ratelimit'])]);
  expect(await call()).toEqual([429, expect.arrayContaining(['retry-after'])]);
});
