import { describe, expect, it } from 'vitest';
import {
  bodyOf,
  integer,
  jsonText,
  listOf,
  parameter,
  recordOf,
  sent,
  string,
} from '../../request/echo.js';
import { documentOf, operationOf } from '../../support/documents.js';
import { serve } from '../../support/serve.js';

const book = { $ref: '#/components/schemas/Book' };
const components = {
  schemas: {
    Book: recordOf(
      { id: { ...integer, readOnly: true }, title: string, pages: integer, sequels: listOf(book) },
      { required: ['id', 'title'] },
    ),
  },
  securitySchemes: { key: { type: 'apiKey', in: 'query', name: 'key' } },
};

async function shop({ operation, ...options } = {}) {
  const calls = [];
  const put = operationOf('putBook', {
    summary: 'Store a book',
    parameters: [
      parameter('path', 'book-id', integer),
      parameter('query', 'copies', { ...integer, minimum: 1 }, { description: 'How many' }),
      parameter('query', 'size', recordOf({ w: integer }), { style: 'deepObject' }),
      parameter('header', 'X-Shop', string, { required: true }),
    ],
    security: [{ key: [] }],
    ...bodyOf('application/json', book),
    ...operation,
  });
  const get = operationOf('listBooks', { 'x-cache': { ttl: '1h' } });
  const servers = [{ url: 'https://{host}/v1', variables: { host: { default: 'shop.example' } } }];
  const api = await serve({
    spec: documentOf({ '/books/{book-id}': { put }, '/books': { get } }, { components, servers }),
    security: { key: (key) => key === 'sesame' },
    handlers: { putBook: () => calls.push('put'), listBooks: () => calls.push('list') },
    explain: true,
    ...options,
  });
  const ask = (query, request) => api.put(`/v1/books/7?key=sesame&${query}`, request);
  return { ...api, calls, ask };
}

const good = { headers: { 'x-shop': 'north' }, json: { title: 'Emma' } };
const results = ({ body }) => body.inputs.map((one) => `${one.in} ${one.name}: ${one.status}`);

describe('?_explain=help', () => {
  it('describes the inputs', async () => {
    const { body, headers } = await (await shop()).ask('_explain=help');
    expect(headers['cache-control']).toBe('no-store');
    expect(body).toMatchObject({
      operationId: 'putBook',
      path: '/v1/books/{book-id}',
      security: [[{ type: 'apiKey', in: 'query', name: 'key' }]],
    });
    expect(body.parameters[1]).toMatchObject({
      name: 'copies',
      required: false,
      description: 'How many',
      schema: { type: 'integer', minimum: 1 },
    });
    expect(body.body.content['application/json'].schema).toEqual({
      title: 'Book',
      type: 'object',
      required: ['title'],
      properties: {
        title: string,
        pages: integer,
        sequels: listOf({ title: 'Book', type: 'object' }),
      },
    });
  });
});

describe('?_explain=report', () => {
  it('gives a result on each input, and echoes no value', async () => {
    const api = await shop();
    const answer = await api.ask('_explain=report&copies=0&colour=red', {
      headers: { cookie: 'session=crumbs' },
      json: { pages: 'many', isbn: 'hidden', sequels: [] },
    });
    expect([answer.status, answer.body.valid]).toEqual([200, false]);
    expect(results(answer)).toEqual([
      'path book-id: correct',
      'query copies: wrong',
      'query colour: undocumented',
      'header x-shop: missing',
      'cookie session: undocumented',
      'body pages: wrong',
      'body isbn: undocumented',
      'body sequels: correct',
      'body title: missing',
    ]);
    expect(answer.body.inputs[1].errors).toEqual([
      { path: '/copies', code: 'minimum', message: 'must be >= 1' },
    ]);
    expect(answer.text).not.toMatch(/sesame|crumbs|hidden|many/);
  });

  it('reports on a body that is absent or cannot be read', async () => {
    const api = await shop();
    const last = async (request) => results(await api.ask('_explain=report', request)).at(-1);
    expect(await last({})).toBe('body : missing');
    expect(await last(jsonText('{'))).toBe('body : wrong');
    expect(await last(sent('text/plain', 'x'))).toBe('body : wrong');
  });

  it('runs no handler and spends no quota, however its name is spelt', async () => {
    const api = await shop({ operation: { 'x-quota': { allow: 1, window: '1h' } } });
    for (const name of ['_explain', '%5Fexplain']) {
      expect((await api.ask(`${name}=report`, good)).body.valid).toBe(true);
    }
    expect((await api.ask('_explain=other', good)).status).toBe(400);
    expect(api.calls).toEqual([]);
    expect((await api.ask('', good)).status).toBe(200);
  });

  it('neither reads nor fills the cache', async () => {
    const api = await shop();
    await api.get('/v1/books?_explain=report');
    expect((await api.get('/v1/books')).body).toBe(1);
    expect((await api.get('/v1/books?_explain=report')).body).toEqual({
      operationId: 'listBooks',
      valid: true,
      inputs: [],
    });
  });

  it('comes after security and the rate limit', async () => {
    const api = await shop({ operation: { 'x-rate-limit': { allow: 1, interval: '1h' } } });
    expect((await api.put('/v1/books/7?_explain=help')).status).toBe(401);
    expect((await api.ask('_explain=report')).status).toBe(429);
  });

  it('is an unknown parameter unless the option is set', async () => {
    const api = await shop({ explain: false });
    expect((await api.ask('_explain=report', good)).status).toBe(400);
  });
});

describe("describe('spore')", () => {
  it('gives a client description', async () => {
    const { api } = await shop();
    expect(api.describe('spore')).toEqual({
      name: 'Test',
      version: '1.0.0',
      base_url: 'https://shop.example',
      formats: ['json'],
      methods: {
        putBook: {
          method: 'PUT',
          path: '/v1/books/:book_id',
          description: 'Store a book',
          required_params: ['book_id', 'x_shop'],
          optional_params: ['copies', 'size[w]'],
          headers: { 'x-shop': ':x_shop' },
          required_payload: true,
          expected_status: [200],
          authentication: true,
        },
        listBooks: {
          method: 'GET',
          path: '/v1/books',
          required_params: [],
          optional_params: [],
          expected_status: [200],
          authentication: false,
        },
      },
    });
  });
});
