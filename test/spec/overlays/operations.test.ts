import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { extensions } from '../../../src/options.js';
import { documentOf, operationOf } from '../../support/documents.js';
import { serve } from '../../support/serve.js';
import { faultsOf } from '../support.js';
import { frozen, overlayOf, served, written } from './support.js';

const SECURED = {
  security: [{ key: [] }],
  components: {
    securitySchemes: {
      key: { type: 'apiKey', in: 'header', name: 'key' },
      admin: { type: 'apiKey', in: 'header', name: 'admin' },
    },
  },
};
const security = { key: () => ({ id: 'a' }), admin: () => ({ id: 'b' }) };
const shop = (fields) =>
  frozen(
    documentOf(
      { '/a': { get: operationOf('a', fields) }, '/b': { get: operationOf(undefined) } },
      SECURED,
    ),
  );
const withKey = { headers: { key: 'k' } };

test.each(['compiled', 'express-openapi-validator'])(
  'sets policies by id, and on the root, with the %s engine',
  async (engine) => {
    const operations = frozen({
      '*': { 'x-cors': { origin: /\.example$/ }, security: [] },
      'GET /b': { 'x-rate-limit': { allow: 1, interval: '1h' } },
      a: { parameters: [{ name: 'n', in: 'query', schema: { type: 'integer' } }] },
    });
    const validation = engine === 'compiled' ? {} : { engine };
    const { get } = await served(shop(), { operations, security, validation });
    const statuses = [];
    for (const path of ['/a', '/a?n=1', '/a?n=x', '/b', '/b'])
      statuses.push((await get(path)).status);
    expect(statuses).toEqual([501, 501, 400, 501, 429]);
    const { headers } = await get('/a', { headers: { origin: 'https://shop.example' } });
    expect(headers['access-control-allow-origin']).toBe('https://shop.example');
  },
);

test("security replaces the operation's own, and is no further way in", async () => {
  const operations = { a: { security: [{ admin: [] }] } };
  const { get } = await served(shop({ security: [{ key: [] }] }), { operations, security });
  expect((await get('/a', withKey)).status).toBe(401);
  expect((await get('/a', { headers: { admin: 'k' } })).status).toBe(501);
});

test('objects merge, other values replace, and null removes, after the overlays', async () => {
  const spec = shop({
    'x-cache': { ttl: '1s', tags: ['x'] },
    'x-cors': { maxAge: 1 },
    summary: 'Old',
  });
  const { document } = await served(spec, {
    security,
    overlays: overlayOf({ target: "$.paths['/a'].get", update: { operationId: 'renamed' } }),
    operations: {
      renamed: { 'x-cache': { tags: ['y'] }, 'x-cors': false, summary: null },
      a: undefined,
    },
  });
  expect(document.paths['/a'].get).toEqual(
    operationOf('renamed', { 'x-cache': { ttl: '1s', tags: ['y'] }, 'x-cors': false }),
  );
});

test('finds an operation behind any $ref, and opens no other that shares its text', async () => {
  const at = written({
    'openapi.json': documentOf(
      {
        '/a': { get: operationOf('a') },
        '/b': { get: { $ref: '#/paths/~1a/get', operationId: 'b' } },
        '/c': { $ref: '#/components/pathItems/shared' },
        '/d': { $ref: '#/components/pathItems/shared' },
        '/e': { get: { $ref: 'get.json', operationId: 'e', security: [{ admin: [] }] } },
        '/f': { get: { $ref: 'get.json', operationId: 'f' } },
        '/g': { additionalOperations: { COPY: operationOf('g') } },
      },
      {
        ...SECURED,
        components: {
          ...SECURED.components,
          pathItems: { shared: { get: operationOf(undefined) } },
        },
      },
    ),
    'get.json': operationOf(undefined),
  });
  const open = { security: [] };
  const operations = { a: open, 'GET /c': open, e: open, g: open };
  const { get, request } = await served(at('openapi.json'), { operations, security });
  const statuses = await Promise.all([...'abcdef'].map(async (id) => (await get(`/${id}`)).status));
  expect(statuses).toEqual([501, 401, 501, 401, 501, 401]);
  expect((await request('COPY', '/g')).status).toBe(501);
});

test.each([
  [{ aa: {} }, '/operations/aa  there is no operation "aa". Did you mean "a"?'],
  [
    { a: { cors: true } },
    '/operations/a/cors  operations.a has no setting "cors". Did you mean "x-cors"?',
  ],
  [{ a: { rateLimit: {} } }, 'Did you mean "x-rate-limit"?'],
  [{ a: { 'x-cahce': true } }, 'Did you mean "x-cache"?'],
  [{ '*': { secuirty: [] } }, 'Did you mean "security"?'],
  [{ a: { 'x-cache': { tll: 1 } } }, '/operations/a/x-cache/tll  x-cache has no setting "tll".'],
  [
    { a: { security: [{ nokey: [] }] } },
    '/operations/a/security/0/nokey  there is no security scheme',
  ],
  [{ a: true }, 'operations.a must be an object, not true.'],
])('%j stops the boot', async (operations, message) => {
  expect(await faultsOf(shop(), { operations, security })).toEqual([
    expect.stringContaining(message),
  ]);
});

test("the option's type names each extension of an operation, and each of its settings", () => {
  const source = ['spec/overlays/fields', 'validation/options']
    .map((name) => readFileSync(`src/${name}.ts`, 'utf8'))
    .join();
  const settingsIn = ({ properties = {}, anyOf = [], items }) => [
    ...Object.keys(properties),
    ...[...anyOf, items ?? []].flat().flatMap(settingsIn),
  ];
  const names = extensions
    .filter(({ on }) => on === 'operation')
    .flatMap(({ name, type }) => [`'${name}'`, ...settingsIn(type.jsonSchema)]);
  expect(names.filter((name) => !source.includes(` ${name}?: `))).toEqual([]);
});

test('an operation that repeats an id is set by its method and path', async () => {
  const spec = documentOf({
    '/a': { get: operationOf('same') },
    '/b': { get: operationOf('same') },
  });
  const operations = { same: { summary: 'First' }, 'GET /b': { summary: 'Second' } };
  const { get } = await serve({ spec, operations, unbound: 'next', docs: true });
  const { paths } = JSON.parse((await get('/api-docs/openapi.json')).text);
  expect([paths['/a'].get.summary, paths['/b'].get.summary]).toEqual(['First', 'Second']);
});
