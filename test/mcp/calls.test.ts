import express from 'express';
import { apiKeys, createApi, HttpError } from 'specwire';
import { describe, expect, it, onTestFinished } from 'vitest';
import { jsonContent, jsonResponse, operationOf, pathParameter } from '../support/documents.js';
import { serveApp } from '../support/serve.js';
import { connect, marked, query, serveTools } from './client.js';

const echo = ({ params, query, body }) => ({ params, query, body });
const strings = { type: 'array', items: { type: 'string' } };
const one = (fields, method = 'get', path = '/x') =>
  marked({ [path]: { [method]: operationOf('x', fields) } });
const keyed = (where, name) => ({
  security: [{ key: [] }],
  components: { securitySchemes: { key: { type: 'apiKey', in: where, name } } },
});

describe.each([true, false])('a call (current revision: %s)', (modern) => {
  const book = {
    type: 'object',
    properties: { id: { type: 'integer' }, secret: { type: 'string', writeOnly: true } },
  };
  const spec = one(
    {
      parameters: [pathParameter('id', { type: 'integer', minimum: 1 })],
      responses: { 200: jsonResponse(book) },
    },
    'get',
    '/books/{id}',
  );
  const handlers = {
    x({ params }) {
      if (params.id === 13) throw new Error('the password is hunter2');
      return { id: params.id, secret: 's' };
    },
  };

  it.each([false, true])(
    'gives an object as structured content (envelope: %s)',
    async (envelope) => {
      const { call, client } = await serveTools({ spec, handlers, envelope }, { modern });
      expect(client.getNegotiatedProtocolVersion()).toBe(modern ? '2026-07-28' : '2025-11-25');
      expect(await call('x', { id: 7 })).toMatchObject({
        structuredContent: { id: 7 },
        text: '{"id":7}',
      });
    },
  );

  it('names the arguments at fault, whatever formatError makes of the problem', async () => {
    const formatError = () => ({ status: 422, oops: true });
    const { call } = await serveTools({ spec, handlers, formatError }, { modern });
    expect(await call('x', { id: 0 })).toMatchObject({
      isError: true,
      text: expect.stringMatching(/^422 .*\nid must be >= 1\n.*"oops"/),
    });
    expect((await call('x', { idd: 1 })).text).toMatch(
      /idd is not an argument.*"id"\?\nid is required/,
    );
    expect((await call('x', { id: [1, 2] })).text).toContain('id must be integer');
    await expect(call('y')).rejects.toMatchObject({ code: -32602 });
  });

  it('tells only the request id of a 500', async () => {
    const formatError = () => ({ status: 503, hint: 'inside' });
    const { call, logs } = await serveTools({ spec, handlers, formatError }, { modern });
    const { isError, text } = await call('x', { id: 13 });
    const logged = logs.find(({ msg }) => msg === 'The request failed');
    expect([isError, text]).toEqual([true, `The server failed. Request id: ${logged.requestId}`]);
  });

  it('aborts the handler when the client leaves', async () => {
    const [started, aborted] = [0, 1].map(() => new AbortController());
    const fired = ({ signal }) =>
      new Promise((resolve) => signal.addEventListener('abort', resolve));
    const [hasStarted, hasAborted] = [fired(started), fired(aborted)];
    const x = (context) => {
      started.abort();
      return fired(context).then(() => aborted.abort());
    };
    const { call, client } = await serveTools({ spec: one(), handlers: { x } }, { modern });
    const pending = call('x').catch(() => 'left');
    await hasStarted;
    await client.close();
    await hasAborted;
    expect(await pending).toBe('left');
  });
});

describe('arguments', () => {
  it('stay text, and reach no other operation', async () => {
    const spec = marked({
      '/users/{id}': { get: operationOf('x', { parameters: [pathParameter('id'), query('q')] }) },
      '/users/admin': { get: operationOf('admin', { 'x-mcp': false }) },
    });
    const { call } = await serveTools({ spec, handlers: { x: echo, admin: () => 'admin' } });
    for (const id of ['admin', '..', '../admin', 'a/b?q=1#c', '%2F', 'é +&=,']) {
      expect((await call('x', { id, q: id })).structuredContent).toEqual({
        params: { id },
        query: { q: id },
      });
    }
    expect((await call('x', { id: '' })).text).toContain('id must not be empty');
    expect((await call('x', { id: '\ud800' })).text).toContain('id must be valid Unicode');
  });

  const record = { type: 'object', properties: { a: { type: 'integer' }, b: { type: 'string' } } };
  const styles = [
    ...['simple', 'label', 'matrix'].map((style) => ['path', style]),
    ...['form', 'spaceDelimited', 'pipeDelimited', 'deepObject'].map((style) => ['query', style]),
    ['header', 'simple'],
    ['cookie', 'form'],
  ];
  it.each(styles)('read back from a %s in the style %s', async (where, style) => {
    const text = where === 'header' ? 'x.y' : 'x,y.z=&;';
    const cases = [true, false].flatMap((explode) => [
      { explode, schema: strings, value: [text, '2'] },
      { explode, schema: record, value: { a: 1, b: text } },
    ]);
    const paths = cases.map(({ explode, schema }, index) => [
      `/${index}${where === 'path' ? '/{v}' : ''}`,
      {
        get: operationOf(`x${index}`, {
          parameters: [{ name: 'v', in: where, required: true, style, explode, schema }],
        }),
      },
    ]);
    const read = (c) => ({
      v: { path: c.params, query: c.query, header: c.headers, cookie: c.cookies }[where].v,
    });
    const handlers = Object.fromEntries(cases.map((_, index) => [`x${index}`, read]));
    const { call } = await serveTools({ spec: marked(Object.fromEntries(paths)), handlers });
    for (const [index, { value }] of cases.entries()) {
      expect(JSON.parse((await call(`x${index}`, { v: value })).text)).toEqual({ v: value });
    }
  });

  it('go by their x-alias, in errors too', async () => {
    const parameters = [
      pathParameter('id'),
      query('id', { type: 'integer' }, { 'x-alias': 'other' }),
    ];
    const { call } = await serveTools({
      spec: one({ parameters }, 'get', '/x/{id}'),
      handlers: { x: echo },
    });
    expect((await call('x', { id: 'a', other: 2 })).structuredContent).toEqual({
      params: { id: 'a' },
      query: { other: 2 },
    });
    expect((await call('x', { id: 'a', other: 'b' })).text).toContain('\nother must be integer');
  });

  it.each(['application/json', 'application/x-www-form-urlencoded', 'multipart/form-data'])(
    'give a body as %s',
    async (type) => {
      const properties = {
        name: { type: 'string' },
        tags: strings,
        inner: record,
        rows: { type: 'array', items: record },
      };
      const requestBody = {
        required: true,
        content: { [type]: { schema: { type: 'object', properties } } },
      };
      const { call } = await serveTools({
        spec: one({ requestBody }, 'post'),
        handlers: { x: echo },
      });
      const body = {
        name: 'é &=\r\n',
        tags: ['a,b', 'c'],
        inner: { a: 1 },
        rows: [{ a: 1 }, { b: '2' }],
      };
      expect((await call('x', { body })).structuredContent.body).toEqual(body);
      expect((await call('x', { body: { inner: { a: 'no' } } })).text).toContain(
        'body/inner/a must be integer',
      );
    },
  );

  it('give bytes in base64, and get them back so', async () => {
    const content = { 'image/png': { schema: { type: 'string', format: 'binary' } } };
    const spec = one(
      { requestBody: { content }, responses: { 200: { description: '', content } } },
      'put',
    );
    const { call } = await serveTools({ spec, handlers: { x: ({ body }) => body } });
    expect((await call('x', { body: '/wAB' })).content).toEqual([
      { type: 'image', mimeType: 'image/png', data: '/wAB' },
    ]);
    expect((await call('x', { body: 'not base64!' })).text).toContain('body must be base64');
  });

  it('give a file of a form in base64', async () => {
    const schema = { type: 'object', properties: { file: { type: 'string', format: 'binary' } } };
    const spec = one({ requestBody: { content: { 'multipart/form-data': { schema } } } }, 'post');
    const { call, tools } = await serveTools({
      spec,
      handlers: { x: ({ files }) => ({ size: files[0].size }) },
    });
    expect(tools.x.inputSchema.properties.body.properties.file.contentEncoding).toBe('base64');
    expect((await call('x', { body: { file: '/wAB' } })).structuredContent).toEqual({ size: 3 });
  });

  it('cannot supply a credential, an address, or a header that the client has set', async () => {
    const header = (name) => ({ name, in: 'header', schema: { type: 'string' } });
    const parameters = [
      query('key'),
      query('filter', { type: 'object' }),
      header('X-Forwarded-For'),
      header('X-Tenant'),
      header('X-Note'),
    ];
    const spec = { ...one({ parameters }), ...keyed('query', 'key') };
    const x = ({ headers }) => ({ tenant: headers['x-tenant'], note: headers['x-note'] });
    const { call, tools, url } = await serveTools({
      spec,
      handlers: { x },
      security: { key: (key) => key === 'k' },
    });
    expect(Object.keys(tools.x.inputSchema.properties)).toEqual(['filter', 'x-tenant', 'x-note']);
    for (const given of [{ key: 'k' }, { filter: { key: 'k' } }])
      expect((await call('x', given)).text).toMatch(/^401/);
    const known = await connect(`${url}/mcp?key=k`, { headers: { 'x-tenant': 'ours' } });
    expect(
      (await known.call('x', { 'x-tenant': 'theirs', 'X-Note': 'hi' })).structuredContent,
    ).toEqual({ tenant: 'ours', note: 'hi' });
    expect((await known.call('x', { 'x-note': 'a\r\nb: c' })).text).toContain(
      'x-note must be printable',
    );
  });
});

describe('policies', () => {
  it('share one quota, one cache and the access log with HTTP', async () => {
    let runs = 0;
    const spec = {
      ...one({
        'x-quota': { allow: 3, window: '1h' },
        'x-cache': { ttl: '1m' },
        parameters: [query('n', { type: 'integer' })],
      }),
      ...keyed('header', 'X-Key'),
    };
    const headers = { 'x-key': 'a-long-enough-secret-key' };
    const security = { key: apiKeys({ [headers['x-key']]: { id: 'ann' } }) };
    const { call, get, logs } = await serveTools(
      { spec, security, accessLog: true, handlers: { x: () => ({ runs: ++runs }) } },
      { headers },
    );
    expect((await get('/x?n=1', { headers })).body).toEqual({ runs: 1 });
    expect((await call('x', { n: 1 })).structuredContent).toEqual({ runs: 1 });
    expect((await call('x', { n: 2 })).structuredContent).toEqual({ runs: 2 });
    expect((await get('/x', { headers })).status).toBe(429);
    expect((await call('x')).text).toMatch(/^429.*\nRetry after \d+ seconds/);
    expect(logs.filter((line) => line.operationId === 'x').map(({ status }) => status)).toEqual([
      200, 200, 200, 429, 429,
    ]);
  });

  it("count by the caller's address", async () => {
    const spec = one({ 'x-quota': { allow: 1, window: '1h', by: 'ip' } });
    const headers = { 'x-forwarded-for': '192.0.2.1' };
    const { call, get } = await serveTools(
      { spec, trustProxy: 1, handlers: { x: ({ req }) => ({ ip: req.ip }) } },
      { headers },
    );
    expect((await call('x')).structuredContent).toEqual({ ip: '192.0.2.1' });
    expect([(await get('/x', { headers })).status, (await get('/x')).status]).toEqual([429, 200]);
  });

  it('take the key of x-idempotency as an argument', async () => {
    let runs = 0;
    const spec = one({ 'x-idempotency': { required: true }, requestBody: jsonContent() }, 'post');
    const { call, tools } = await serveTools({ spec, handlers: { x: () => ({ runs: ++runs }) } });
    expect(tools.x.inputSchema.required).toEqual(['idempotency-key']);
    const seen = [];
    for (const key of ['a', 'a', 'b'])
      seen.push((await call('x', { 'idempotency-key': key, body: {} })).structuredContent.runs);
    expect(seen).toEqual([1, 1, 2]);
    expect((await call('x', { body: {} })).text).toContain('idempotency-key is required');
  });

  it("include middleware that guards the operation's path", async () => {
    const guard = (req, _res, next) =>
      next(req.path === '/x' ? new HttpError(403, 'Staff only') : undefined);
    const { call } = await serveTools({
      spec: one(),
      handlers: { x: () => ({}) },
      middleware: [guard],
    });
    expect(await call('x')).toMatchObject({
      isError: true,
      text: expect.stringContaining('Staff only'),
    });
  });

  it.each([
    ['the host', {}, 1],
    ['the option', { trustProxy: 1 }, false],
  ])('trust the proxies of %s when mounted', async (_, options, ofHost) => {
    const handlers = { x: ({ req }) => ({ ip: req.ip }) };
    const api = await createApi({ spec: one(), handlers, mcp: true, logger: false, ...options });
    onTestFinished(() => api.close());
    const { url } = await serveApp(express().set('trust proxy', ofHost).use(api.middleware));
    const { call } = await connect(`${url}/mcp`, { headers: { 'x-forwarded-for': '192.0.2.1' } });
    expect((await call('x')).structuredContent).toEqual({ ip: '192.0.2.1' });
  });

  it('hold on the second engine', async () => {
    const spec = { ...one({ parameters: [query('n', { type: 'integer' })] }), openapi: '3.0.3' };
    const validation = { engine: 'express-openapi-validator' };
    const { call } = await serveTools({ spec, validation, handlers: { x: echo } });
    expect((await call('x', { n: 1 })).structuredContent.query).toEqual({ n: 1 });
    expect((await call('x', { n: 'a' })).text).toContain('\nn must be integer');
  });

  it("refuse a large integer that the host app's parser has rounded", async () => {
    const parameters = [query('id', { type: 'integer' })];
    const requestBody = jsonContent({
      properties: { id: { type: 'integer' }, mass: { type: 'number' } },
    });
    const spec = marked({ '/x': { post: operationOf('x', { parameters, requestBody }) } });
    const handlers = { x: ({ body }) => body };
    const api = await createApi({ spec, handlers, mcp: true, logger: false });
    onTestFinished(() => api.close());
    const { url } = await serveApp(express().use(express.json(), api.middleware));
    const { call } = await connect(`${url}/mcp`);
    // What the parser makes of 2 ** 53 + 1 as well.
    const id = 2 ** 53;
    expect((await call('x', { id })).text).toContain('id is an integer too large');
    expect((await call('x', { body: { id } })).text).toContain('body/id is an integer too large');
    const body = { id: 1, mass: 6e24 };
    expect((await call('x', { body })).structuredContent).toEqual(body);
  });

  it('see what a host app knows of the caller', async () => {
    const x = ({ req, res }) => ({
      user: req.user,
      plan: res.locals.plan,
      url: req.originalUrl,
      body: req.body,
    });
    const api = await createApi({ spec: one(), handlers: { x }, mcp: true, logger: false });
    onTestFinished(() => api.close());
    const app = express().use(express.json(), (req, res, next) => {
      req.user = 'ann';
      res.locals.plan = 'gold';
      next();
    });
    const { url } = await serveApp(app.use('/shop', api.middleware));
    const { call } = await connect(`${url}/shop/mcp`);
    expect((await call('x')).structuredContent).toEqual({
      user: 'ann',
      plan: 'gold',
      url: '/shop/x',
    });
  });
});
