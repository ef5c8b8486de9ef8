import express from 'express';
import fc from 'fast-check';
import { createApi } from 'specwire';
import { toLambda } from 'specwire/lambda';
import { expect, onTestFinished, test } from 'vitest';
import { Router } from '../../src/pipeline/router/index.js';
import { faultsOf } from '../spec/support.js';
import { documentOf, operationOf, pathParameter } from '../support/documents.js';
import { serve, serveApp } from '../support/serve.js';

const SERVERS = [
  { url: 'https://shop.example/v1' },
  {
    url: 'https://{host}/{tenant}/v2',
    variables: {
      host: { default: 'a.example' },
      tenant: { default: 'acme', enum: ['acme', 'globex'] },
    },
  },
  { url: '/' },
];
const parameters = [pathParameter('id', { type: 'integer' })];

function shop(fields = {}, servers = SERVERS) {
  let calls = 0;
  const answer = ({ operationId, params, req }) => ({
    operationId,
    params,
    path: req.path,
    call: ++calls,
  });
  const spec = documentOf(
    {
      '/books/{id}': {
        parameters,
        get: operationOf('getBook', fields),
        put: operationOf('putBook', { servers: [{ url: '/globex/v2' }] }),
      },
      '/books/new': {
        servers: [{ url: '/own' }, { url: '/acme/v2' }],
        get: operationOf('newBooks'),
      },
    },
    {
      servers,
      components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'key' } } },
    },
  );
  return { spec, servers: 'all', handlers: { getBook: answer, putBook: answer, newBooks: answer } };
}

test('an operation answers under each of its own servers and enum values', async () => {
  const { get, put } = await serve(shop());
  for (const base of ['/v1', '/acme/v2', '/globex/v2', '']) {
    expect((await get(`${base}/books/7`)).body).toMatchObject({
      operationId: 'getBook',
      params: { id: 7 },
    });
    expect((await get(`${base}/books/x`)).status).toBe(400);
  }
  expect((await get('/acme/v2/books/new')).body.operationId).toBe('newBooks');
  expect((await get('/globex/v2/books/new')).status).toBe(400);
  expect((await get('/initech/v2/books/7')).status).toBe(404);
  expect((await get('/own/books/7')).status).toBe(404);
  expect((await put('/globex/v2/books/7')).status).toBe(200);
  expect((await put('/acme/v2/books/7')).headers.allow).toBe('GET, HEAD, OPTIONS');
});

test.each([
  [{ servers: undefined }, '/v1'],
  [{ basePath: '/only' }, '/only'],
])('with %j one path is served', async (options, base) => {
  const { get } = await serve({ ...shop(), ...options });
  expect((await get(`${base}/books/7`)).status).toBe(200);
  expect((await get('/acme/v2/books/7')).status).toBe(404);
});

test('security and a rate limit hold under all of them together, mounted too', async () => {
  const fields = {
    security: [{ key: [] }],
    'x-rate-limit': { allow: 2, burst: 2, interval: '1h' },
  };
  const { api } = await serve({ ...shop(fields), security: { key: () => ({ id: 1 }) } });
  const { get } = await serveApp(express().use('/shop', api.middleware));
  expect((await get('/shop/acme/v2/books/7')).status).toBe(401);
  expect((await get('/shop/books/7', { headers: { key: 'k' } })).status).toBe(200);
  expect((await get('/shop/v1/books/7', { headers: { key: 'k' } })).status).toBe(429);
});

test('each keeps its own cached reply, and a write under one clears them', async () => {
  const { get, put } = await serve(shop({ 'x-cache': true }));
  const calls = [];
  const read = async (base) => calls.push((await get(`${base}/books/7`)).body.call);
  for (const base of ['/acme/v2', '/globex/v2', '', '/acme/v2', '/globex/v2']) await read(base);
  await put('/globex/v2/books/7');
  await read('/globex/v2');
  expect(calls).toEqual([1, 2, 3, 1, 2, 5]);
});

test('the served document lists them', async () => {
  const { body } = await (await serve(shop())).get('/api-docs/openapi.json');
  const urlsOf = ({ servers }) => servers?.map(({ url }) => url);
  expect(urlsOf(body)).toEqual(['/v1', '/acme/v2', '/globex/v2', '/']);
  expect(urlsOf(body.paths['/books/new'].get)).toEqual(['/own', '/acme/v2']);
  expect(urlsOf(body.paths['/books/{id}'].get)).toBeUndefined();
});

test("a further server may be a gateway's stage", async () => {
  const api = await createApi({ ...shop({}, [{ url: '/prod' }, { url: '/test' }]), logger: false });
  onTestFinished(() => api.close());
  const requestContext = { stage: 'test', http: { method: 'GET' } };
  const event = {
    version: '2.0',
    rawPath: '/test/books/7',
    rawQueryString: '',
    headers: {},
    requestContext,
  };
  expect((await toLambda(api)(event, {})).statusCode).toBe(200);
});

const values = Array.from({ length: 257 }, (_, index) => `t${index}`);

test.each([
  [[{ url: '/v1' }, { url: '/{missing}' }], /"missing" has no default/],
  [
    [{ url: '/v1' }, { url: '/{t}', variables: { t: { default: 't0', enum: values } } }],
    /more than 256 paths/,
  ],
  [[{ url: '/' }, { url: '/v1' }], /"GET \/v1\/a" matches the same requests as "\/a"/],
])('servers that cannot all be served stop the boot (%#)', async (servers, message) => {
  const spec = documentOf(
    { '/a': { get: operationOf('a') }, '/v1/a': { get: operationOf('b') } },
    { servers },
  );
  await serve({ spec, unbound: 'stub' });
  expect(await faultsOf(spec, { servers: 'all' })).toEqual([expect.stringMatching(message)]);
});

test('shared trees find the routes that a route for each server would', () => {
  const pathOf = (words) =>
    fc
      .array(fc.constantFrom(...words), { maxLength: 3 })
      .map((all) => all.map((one) => `/${one}`).join(''));
  const operation = fc.record({
    path: pathOf(['a', 'b', '{x}', '{x}.j']).map((path) => path || '/'),
    basePaths: fc.uniqueArray(pathOf(['a', 'b']), { minLength: 1, maxLength: 3 }),
    rest: fc.boolean(),
  });
  fc.assert(
    fc.property(
      fc.array(operation, { maxLength: 8 }),
      fc.array(pathOf(['a', 'b', 'c.j'])),
      (given, parts) => {
        const routes = given.map(({ path, basePaths, rest }, id) => ({
          id,
          rest,
          operation: { method: 'GET', path, basePaths, basePath: basePaths[0], servesAll: true },
        }));
        const [shared, plain] = [new Router(), new Router()];
        for (const route of routes) {
          shared.add(route);
          for (const basePath of route.operation.basePaths) plain.add(route, basePath);
        }
        shared.addUnderFurtherServers(routes);
        for (const path of parts.map((part, index) => part + (parts[index + 1] || '/'))) {
          const idsIn = (router) =>
            router
              .all(path)
              .map(({ id }) => id)
              .sort();
          expect(idsIn(shared)).toEqual(idsIn(plain));
        }
      },
    ),
  );
});
