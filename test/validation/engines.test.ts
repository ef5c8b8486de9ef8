import { gzipSync } from 'node:zlib';
import express from 'express';
import express4 from 'express4';
import { reply } from 'specwire';
import { describe, expect, test, vi } from 'vitest';
import {
  documentOf,
  jsonContent,
  jsonResponse,
  operationOf,
  pathParameter,
} from '../support/documents.js';
import { serve, serveApp } from '../support/serve.js';

const Book = { $ref: '#/components/schemas/Book' };
const query = (name, schema, fields) => ({ name, in: 'query', schema, ...fields });
const form = {
  type: 'object',
  required: ['pages'],
  properties: {
    pages: { type: 'integer', minimum: 1 },
    tags: { type: 'array', items: { type: 'integer' } },
    cover: { type: 'string', format: 'binary' },
    note: { type: 'string' },
  },
};

const components = {
  schemas: {
    Book: {
      type: 'object',
      required: ['id', 'title'],
      properties: {
        id: { type: 'integer', readOnly: true },
        title: { type: 'string', minLength: 1 },
        copies: { type: 'integer', default: 1 },
        added: { type: 'string', format: 'date-time' },
        cost: { type: 'number', writeOnly: true },
        sequel: Book,
      },
    },
  },
  parameters: { Limit: query('limit', { type: 'integer', minimum: 1, default: 20 }) },
  securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'key' } },
};

const pathsWith = (fields) => ({
  '/shelves/{id}': {
    parameters: [pathParameter('id', { type: 'integer' })],
    get: operationOf('search', {
      parameters: [
        { $ref: '#/components/parameters/Limit' },
        query('tags', { type: 'array', items: { type: 'integer' } }),
        query('page[size]', { type: 'integer', maximum: 50 }, { 'x-alias': 'size' }),
        query(
          'range',
          { type: 'object', properties: { to: { type: 'integer' } } },
          { style: 'deepObject' },
        ),
        { name: 'X-Version', in: 'header', schema: { type: 'integer', maximum: 2 } },
        {
          name: 'theme',
          in: 'cookie',
          schema: { type: 'string', enum: ['dark', 'light'], default: 'dark' },
        },
      ],
      ...fields,
    }),
  },
  '/books': {
    get: operationOf('getBook', {
      responses: {
        200: { ...jsonResponse(Book), headers: { 'X-Copies': { schema: { type: 'integer' } } } },
        '4XX': jsonResponse({ type: 'object', required: ['reason'] }),
      },
      ...fields,
    }),
    post: operationOf('addBook', {
      requestBody: { required: true, ...jsonContent(Book) },
      ...fields,
    }),
    put: operationOf('sendForm', {
      requestBody: {
        content: {
          'application/x-www-form-urlencoded': { schema: form },
          'multipart/form-data': {
            schema: form,
            encoding: {
              note: { headers: { 'X-Rank': { required: true, schema: { type: 'integer' } } } },
            },
          },
        },
      },
    }),
  },
});

const cases = ['compiled', 'express-openapi-validator'].flatMap((engine) => [
  [engine, '3.0.3'],
  [engine, '3.1.0'],
]);

describe.each(cases)('%s on OpenAPI %s', (engine, openapi) => {
  const start = ({ operation, handlers, validation, ...options } = {}) =>
    serve({
      spec: documentOf(pathsWith(operation), { openapi, components }),
      validation: { engine, ...validation },
      security: { key: (key) => key === 'good' },
      handlers: {
        search: ({ params, query, headers, cookies, issues }) => ({
          ...{ params, query, cookies, issues },
          version: headers['x-version'],
        }),
        getBook: () => ({ id: 1, title: 'Emma' }),
        addBook: ({ body }) => body,
        sendForm: ({ body }) => ({ ...body, cover: body?.cover?.size }),
        ...handlers,
      },
      ...options,
    });

  describe('requests', () => {
    test('parameters get their types and defaults', async () => {
      const { get } = await start();
      const { body } = await get('/shelves/7?tags=1&page[size]=5&range[to]=9', {
        headers: { 'x-version': '2' },
      });
      expect(body).toEqual({
        params: { id: 7 },
        query: { limit: 20, tags: [1], size: 5, range: { to: 9 } },
        cookies: { theme: 'dark' },
        version: 2,
        issues: [],
      });
    });

    test.each([
      ['/shelves/seven', {}, 'path', '/id', 'type'],
      ['/shelves/7?limit=0', {}, 'query', '/limit', 'minimum'],
      ['/shelves/7?limit=1.5', {}, 'query', '/limit', 'type'],
      ['/shelves/7?tags=1&tags=x', {}, 'query', '/tags/1', 'type'],
      ['/shelves/7?page[size]=51', {}, 'query', '/page[size]', 'maximum'],
      ['/shelves/7', { 'x-version': '3' }, 'header', '/x-version', 'maximum'],
      ['/shelves/7', { cookie: 'theme=pink' }, 'cookie', '/theme', 'enum'],
    ])('%s %j is a 400', async (url, headers, location, path, code) => {
      const search = vi.fn();
      const { get } = await start({ handlers: { search } });
      const response = await get(url, { headers });
      expect(response.headers['content-type']).toMatch('application/problem+json');
      expect(response.body).toMatchObject({ status: 400, code: 'invalid_request' });
      expect(response.body.errors).toEqual([
        { in: location, path, code, message: expect.any(String) },
      ]);
      expect(search).not.toHaveBeenCalled();
    });

    test.each(['colour=red', 'limit=1&limit=2', 'limit=%E0', 'limit=9007199254740993'])(
      '?%s is a 400',
      async (search) => {
        const { get } = await start();
        expect((await get(`/shelves/7?${search}`)).status).toBe(400);
      },
    );

    test('a body gets its defaults', async () => {
      const { post } = await start();
      const { body } = await post('/books', { json: { title: 'Emma', cost: 2 } });
      expect(body).toEqual({ title: 'Emma', cost: 2, copies: 1 });
    });

    test.each([
      [{}, '/title', 'required'],
      [{ title: 'Emma', copies: '2' }, '/copies', 'type'],
      [{ title: 'Emma', id: 1 }, '/id', 'readOnly'],
      [{ title: 'Emma', sequel: { title: '' } }, '/sequel/title', 'minLength'],
      [null, '', 'type'],
      [undefined, '', 'required'],
    ])('the body %j is a 400', async (json, path, code) => {
      const { post } = await start();
      const { body } = await post('/books', { json });
      expect(body.errors).toMatchObject([{ in: 'body', path, code }]);
    });

    test.each([
      ['malformed', 400, {}, '{"title":'],
      ['deep', 400, {}, `{"title":"a","x":${'['.repeat(200)}${']'.repeat(200)}}`],
      ['large', 413, {}, `"${'x'.repeat(2000)}"`],
      [
        'large once inflated',
        413,
        { 'content-encoding': 'gzip' },
        gzipSync(`"${'x'.repeat(2000)}"`),
      ],
      ['of another type', 415, { 'content-type': 'text/plain' }, 'Emma'],
    ])('a body that is %s is a %i', async (_, status, headers, body) => {
      const { post } = await start({ bodyLimit: '1kb' });
      const response = await post('/books', {
        body,
        headers: { 'content-type': 'application/json', ...headers },
      });
      expect(response.body.status).toBe(status);
    });

    test('__proto__ pollutes nothing', async () => {
      const { get, post } = await start();
      await get('/shelves/7?range[__proto__][polluted]=1');
      await post('/books', { json: JSON.parse('{"title":"a","__proto__":{"polluted":1}}') });
      expect({}.polluted).toBeUndefined();
    });

    test('forms and uploads are typed and checked, and an optional body may be absent', async () => {
      const { url } = await start();
      const put = async (body) => (await fetch(`${url}/books`, { method: 'PUT', body })).json();
      const upload = (pages) => {
        const data = new FormData();
        data.set('pages', pages);
        data.set('tags', '5');
        data.set('cover', new Blob(['four']), 'cover.png');
        return data;
      };
      expect(await put(new URLSearchParams('pages=3&tags=5'))).toEqual({ pages: 3, tags: [5] });
      expect(await put(upload('3'))).toEqual({ pages: 3, tags: [5], cover: 4 });
      expect((await put(upload('0'))).errors).toMatchObject([{ path: '/pages', code: 'minimum' }]);
      expect(await put()).toEqual({});
      const unranked = upload('3');
      unranked.set('note', 'A part that lacks its header');
      expect((await put(unranked)).status).toBe(400);
    });

    test('requests: false still parses', async () => {
      const { get } = await start({ validation: { requests: false } });
      expect((await get('/shelves/7?limit=0')).body).toMatchObject({
        params: { id: 7 },
        query: { limit: 0 },
      });
    });

    test('x-validation overrides the option, and can collect', async () => {
      const operation = { 'x-validation': { requests: 'collect', unknownQuery: 'ignore' } };
      const { get } = await start({ operation, validation: { requests: false } });
      const { body } = await get('/shelves/7?limit=0&colour=red');
      expect(body.issues).toMatchObject([{ in: 'query', path: '/limit', code: 'minimum' }]);
    });

    test.each([
      ['4', express4],
      ['5', express],
    ])('works under a prefix in Express %s', async (_, createApp) => {
      const { api } = await start({ handlers: { search: ({ query }) => query } });
      const { get, post } = await serveApp(
        createApp().use(createApp.json()).use('/v1', api.middleware),
      );
      expect((await get('/v1/shelves/7?tags=1')).body).toEqual({ limit: 20, tags: [1] });
      expect((await post('/v1/books', { json: {} })).status).toBe(400);
    });
  });

  describe('replies', () => {
    test('a reply is validated as it is sent, and is not written to', async () => {
      const sequel = Object.freeze({ id: 2, title: 'B', cost: 1 });
      const book = Object.freeze({
        id: 1,
        title: 'A',
        added: new Date(0),
        copies: undefined,
        sequel,
      });
      const { get } = await start({ handlers: { getBook: () => book } });
      expect((await get('/books')).body).toEqual({
        ...{ id: 1, title: 'A', added: '1970-01-01T00:00:00.000Z' },
        sequel: { id: 2, title: 'B' },
      });
    });

    test.each([
      ['a wrong body', () => ({ id: 'one', title: 'Emma' })],
      ['NaN', () => ({ id: Number.NaN, title: 'Emma' })],
      ['null', () => null],
      ['no body', () => reply(200)],
      ['an undeclared status', () => reply(201, { id: 1, title: 'Emma' })],
      ['a wrong body in a range', () => reply(404, {})],
      ['a wrong header', () => reply(200, { id: 1, title: 'Emma' }, { 'x-copies': 'few' })],
      ['a wrong type', () => reply(200, 'Emma', { 'content-type': 'text/plain' })],
      ['a wrong res.json', ({ res }) => res.json({ id: 1 })],
      ['a wrong res.send', ({ res }) => res.type('json').send('{"id":1}')],
    ])('%s is a 500 whose cause only the log gets', async (_, getBook) => {
      const { get, logs } = await start({ handlers: { getBook } });
      const { body, text } = await get('/books');
      expect(body).toMatchObject({ status: 500, code: 'internal_error' });
      expect(text).not.toMatch(/getBook|Emma/);
      expect(logs.find((line) => line.err).err.message).toMatch(
        'The reply of getBook breaks the document',
      );
    });

    test.each(['log', 'off'])(
      'under %s a bad reply is sent, less its secrets',
      async (responses) => {
        const getBook = () => ({ id: 'one', cost: 5 });
        const { get, logs } = await start({ handlers: { getBook }, validation: { responses } });
        expect((await get('/books')).body).toEqual({ id: 'one' });
        expect(logs.filter((line) => line.issues)).toHaveLength(responses === 'log' ? 1 : 0);
      },
    );

    test.each(['enforce', 'off'])(
      'under %s, mask drops what is not declared',
      async (responses) => {
        const getBook = () => ({
          id: 1,
          title: 'A',
          rank: 1,
          sequel: { id: 2, title: 'B', rank: 2 },
        });
        const operation = { 'x-validation': { mask: true, responses } };
        const { get } = await start({ operation, handlers: { getBook } });
        expect((await get('/books')).body).toEqual({
          id: 1,
          title: 'A',
          sequel: { id: 2, title: 'B' },
        });
      },
    );

    test('validateResponse checks for a hand-written route', async () => {
      const { api } = await start();
      const req = { method: 'GET', originalUrl: '/books', baseUrl: '' };
      expect(api.validateResponse({ id: 1, title: 'A', cost: 5 }, req)).toEqual({
        id: 1,
        title: 'A',
      });
      expect(api.validateResponse({ reason: 'Gone' }, req, 410)).toEqual({ reason: 'Gone' });
      expect(() => api.validateResponse({ id: 1 }, req)).toThrow(/title/);
      expect(() => api.validateResponse(undefined, req)).toThrow(/needs a body/);
      expect(() => api.validateResponse({}, req, 500)).toThrow(/status 500/);
    });
  });

  test('security comes first, then validation, then quota and cache', async () => {
    const search = vi.fn(() => ({}));
    const operation = {
      security: [{ key: [] }],
      'x-quota': { allow: 2, window: '1h' },
      'x-cache': { ttl: '1h' },
    };
    const { get } = await start({ operation, handlers: { search } });
    const statuses = [];
    for (const text of [
      'limit=0',
      'key=good&limit=0',
      'key=good',
      'key=good&limit=20',
      'key=good',
    ]) {
      statuses.push((await get(`/shelves/7?${text}`)).status);
    }
    expect(statuses).toEqual([401, 400, 200, 200, 429]);
    expect(search).toHaveBeenCalledOnce();
  });
});
