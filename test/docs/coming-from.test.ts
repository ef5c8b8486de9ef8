import { spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import express from 'express';
import { assertHttp, Controller, currentContext, HttpError, operation, reply } from 'specwire';
import * as v from 'valibot';
import { expect, onTestFinished, test } from 'vitest';
import { z } from 'zod';
import { configIn } from '../config/support.js';
import {
  documentOf,
  folderWith,
  jsonContent,
  jsonResponse,
  operationOf,
  pathParameter,
} from '../support/documents.js';
import { serve, serveApp } from '../support/serve.js';

const text = { type: 'string' };
const integer = { type: 'integer' };
const objectOf = (properties, fields) => ({ type: 'object', properties, ...fields });
const query = (name, schema, fields) => ({ name, in: 'query', schema, ...fields });
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

/** `GET` and `POST /books/{id}`, as `getBook` and `addBook`. */
const specOf = ({ body = {}, ...fields } = {}, components = undefined) =>
  documentOf(
    {
      '/books/{id}': {
        parameters: [pathParameter('id', integer)],
        get: operationOf('getBook', fields),
        post: operationOf('addBook', { requestBody: jsonContent(body), ...fields }),
      },
    },
    { components },
  );

const start = (spec, handler, options) =>
  serve({ spec, handlers: { getBook: handler, addBook: handler }, ...options });
const withSchemas = (schemas, options) => start(specOf({}, { schemas }), () => ({}), options);
const echoInput = ({ input }) => input;
const echoBody = ({ body }) => body;

const packages = {
  async 'dino-express'() {
    const quota = { name: 'quotaPolicy', configuration: { allow: 1, window: 3_600_000 } };
    const files = {
      'routes.json': JSON.stringify(specOf({ 'x-dino-express-policies': { quota } })),
      'config.json': JSON.stringify({ dino: { openapi: { descriptor: { path: 'routes.json' } } } }),
    };
    const { options } = await configIn(files, { env: { DINO_CONFIG_PATH: 'config.json' } });
    class Books extends Controller {
      getBook({ id }) {
        return { id };
      }
      addBook() {}
    }
    const { get } = await serve({ ...options, controllers: [Books] });
    expect(options.handlerArgument).toBe('flat');
    expect([(await get('/books/7')).body, (await get('/books/7')).status]).toEqual([
      { id: 7 },
      429,
    ]);
  },

  async 'express-openapi-json'() {
    class Books {
      @operation('getBook')
      get({ params }) {
        return params;
      }

      @operation('addBook')
      add() {
        return reply(202);
      }
    }
    const spec = specOf({ responses: { 200: jsonResponse(), 202: { description: 'Accepted' } } });
    const { api } = await serve({ spec, controllers: [new Books()] });
    const { get, post } = await serveApp(express().use('/api', api.middleware));
    expect([(await get('/api/books/7')).body, (await post('/api/books/7')).status]).toEqual([
      { id: 7 },
      202,
    ]);
  },

  async 'express-openapi-validator'() {
    const options = { validateRequests: { coerceTypes: true } };
    const { api } = await serve({
      spec: specOf({ body: objectOf({ pages: integer }) }),
      unbound: 'next',
      undeclared: 'refuse',
      errors: 'next',
      validation: { engine: 'express-openapi-validator', options },
    });
    const app = express().use(api.middleware);
    app.post('/books/:id', (req, res) => res.json(req.body));
    app.use((error, _req, res, _next) => res.status(error.status).send('Refused'));
    const { post } = await serveApp(app);
    expect((await post('/books/7', { json: { pages: '3' } })).body).toEqual({ pages: 3 });
    expect((await post('/books/7', { json: { pages: 'few' } })).status).toBe(400);
    expect(await post('/films')).toMatchObject({ status: 404, text: 'Refused' });
  },

  async 'express-oas-validator'() {
    const spec = specOf({ responses: { 200: jsonResponse({ ...integer, maximum: 7 }) } });
    const { api } = await serve({ spec, unbound: 'stub' });
    const app = express().get('/books/:id', api.validateRequest(), (req, res) =>
      res.json(api.validateResponse(req.params.id, req, 200)),
    );
    const { get } = await serveApp(app);
    const responses = await Promise.all(['7', 'seven', '8'].map((id) => get(`/books/${id}`)));
    expect(responses.map(({ status }) => status)).toEqual([200, 400, 500]);
  },

  async audoku() {
    const spec = specOf({ parameters: [query('year', integer)] });
    const { get } = await start(spec, echoInput, { explain: true });
    expect((await get('/books/7?_explain=help')).body.parameters).toMatchObject([
      { name: 'id' },
      { name: 'year' },
    ]);
    expect((await get('/books/7?year=last&price=3&_explain=report')).body.inputs).toMatchObject([
      { name: 'id', status: 'correct' },
      { name: 'year', status: 'wrong' },
      { name: 'price', status: 'undocumented' },
    ]);
  },

  async dolman() {
    const handler = ({ params }) => {
      if (params.id === 2) throw HttpError.notFound();
      return reply.ok(params);
    };
    const spec = specOf();
    spec.paths['/books/{id}'].get['x-cache'] = { key: 'parity' };
    const functions = { parity: ({ params }) => String(params.id % 2) };
    const { get } = await start(spec, handler, { envelope: true, functions });
    const first = { status: 'ok', code: 200, result: { id: 1 } };
    expect([(await get('/books/1')).body, (await get('/books/3')).body]).toEqual([first, first]);
    expect((await get('/books/2')).body).toMatchObject({ status: 'error', code: 404 });
  },

  async RESTly() {
    const since = query('since', { ...text, format: 'date-time', 'x-transform': 'relativeDate' });
    const spec = specOf({ parameters: [query('tag', text), since] });
    spec.paths['/books/{id}'].get['x-cache'] = { ttl: '1h', bypassParam: '_use_cache=false' };
    const { get } = await start(spec, echoInput);
    expect((await get('/books/7?tag=new')).body).toEqual({ id: 7, tag: 'new' });
    expect((await get('/books/7?tag=new')).headers['cache-status']).toMatch('hit');
    const bypassed = await get('/books/7?tag=new&_use_cache=false');
    expect(bypassed.headers['cache-status']).toMatch('fwd=');
    const age = Date.now() - Date.parse((await get('/books/7?since=-5+days')).body.since);
    expect(Math.round(age / 86_400_000)).toBe(5);
    expect((await get('/api-docs')).text).toMatch('swagger');
  },

  async brest() {
    const spec = specOf(
      {
        parameters: [query('owner', { ...text, 'x-transform': 'me' })],
        security: [{ key: [] }],
        responses: { 200: jsonResponse(objectOf({ secret: { writeOnly: true } })) },
      },
      { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'key' } } },
    );
    spec.paths['/books/{id}'].post['x-stub'] = true;
    const { get, post } = await start(spec, ({ query }) => ({ ...query, secret: 1 }), {
      security: { key: (id) => ({ id }) },
    });
    const headers = { key: 'ada' };
    expect((await get('/books/7?owner=me', { headers })).body).toEqual({ owner: 'ada' });
    expect((await post('/books/7', { headers, json: {} })).status).toBe(501);

    const cwd = folderWith({
      'openapi.json': JSON.stringify(specOf()),
      'api/books.mjs': 'export const getBook = ({ params }) => params, addBook = getBook;',
    });
    const flags = ['--controllers', 'api', '--port', '0', '--host', '127.0.0.1'];
    const child = spawn(
      process.execPath,
      [resolve('dist/cli/main.js'), 'serve', 'openapi.json', ...flags],
      { cwd },
    );
    onTestFinished(() => void child.kill());
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (chunk) => (output += chunk));
    const origin = /http:\/\/(127\.0\.0\.1|localhost):\d+/;
    await expect.poll(() => output, { timeout: 50_000 }).toMatch(origin);
    expect(await (await fetch(`${origin.exec(output)[0]}/books/7`)).json()).toEqual({ id: 7 });
  },

  async '@fishka/express'() {
    const spec = specOf(
      { parameters: [query('page', integer)], security: [{ key: [] }] },
      { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'key' } } },
    );
    const handler = async ({ params, query }) => {
      assertHttp(params.id === 7, 404, 'No such book');
      await new Promise(setImmediate);
      return { page: query.page, user: currentContext().principal };
    };
    const { get } = await start(spec, handler, {
      currentContext: true,
      security: { key: (id) => ({ id }) },
    });
    const headers = { key: 'a' };
    expect((await get('/books/7?page=2', { headers })).body).toEqual({
      page: 2,
      user: { id: 'a' },
    });
    expect((await get('/books/8', { headers })).status).toBe(404);
  },

  async 'express-param'() {
    const parameters = [
      query('count', { type: 'number', default: 10 }),
      query('average', { type: 'number' }),
    ];
    const { get } = await start(specOf({ parameters }), echoInput);
    expect((await get('/books/7?average=1.5')).body).toEqual({ id: 7, count: 10, average: 1.5 });
    expect((await get('/books/7?count=1&count=2')).status).toBe(400);
  },

  async 'express-request-parameters'() {
    const name = { ...text, minLength: 1, 'x-transform': 'trim' };
    const { post } = await start(
      specOf({ body: objectOf({ name, visible: { default: true } }) }),
      echoInput,
    );
    expect((await post('/books/7', { json: { name: ' Emma ' } })).body).toEqual({
      id: 7,
      name: 'Emma',
      visible: true,
    });
    expect((await post('/books/7', { json: { name: ' ' } })).status).toBe(400);
  },

  async 'express-route-model'() {
    const spec = specOf({
      parameters: [query('draft', { type: 'boolean' })],
      body: objectOf({ title: text }),
    });
    const { post } = await start(spec, echoInput);
    expect((await post('/books/7?draft=yes', { json: { title: 'Emma' } })).body).toEqual({
      id: 7,
      draft: true,
      title: 'Emma',
    });
    expect((await post('/books/7', { json: { title: 7 } })).status).toBe(400);
  },

  async 'express-route-params'() {
    const route = (name, schema) => ({
      get: operationOf(name, { parameters: [{ ...pathParameter(name, schema), 'x-match': true }] }),
    });
    const { get } = await serve({
      spec: documentOf({
        '/{range}': route('range', { ...text, pattern: '^\\d+-\\d+$', 'x-parse': 'range' }),
        '/{name}': route('name', { ...text, pattern: '^[a-z]+$' }),
      }),
      handlers: { range: echoInput, name: echoInput },
      transforms: { range: (range) => range.split('-').map(Number) },
    });
    expect([(await get('/3-7')).body, (await get('/emma')).body]).toEqual([
      { range: [3, 7] },
      { name: 'emma' },
    ]);
    expect((await get('/3')).status).toBe(404);
  },

  async 'node-request-model'() {
    const parameters = [
      query('my_field', text, { 'x-alias': 'myField' }),
      query('image', text),
      query('at', { ...integer, 'x-default-from': 'now' }),
    ];
    const options = { inputOrder: ['body', 'query'], defaults: { now: () => 1000 } };
    const { post } = await start(
      specOf({ parameters, body: objectOf({ image: text, zip_code: { 'x-alias': 'zip' } }) }),
      echoInput,
      options,
    );
    const { body } = await post('/books/7?my_field=a&image=query', {
      json: { image: 'body', zip_code: 1 },
    });
    expect(body).toEqual({ myField: 'a', image: 'body', zip: 1, at: 1000 });
  },

  async 'express-json-validator-middleware'() {
    const rules = {
      addBook: [
        { body: { type: 'object' } },
        { body: ({ params }) => ({ maxProperties: params.id }) },
      ],
    };
    const { post } = await start(specOf(), echoBody, { rules });
    const statusOf = async (id, json) => (await post(`/books/${id}`, { json })).status;
    expect([
      await statusOf(1, { a: 1 }),
      await statusOf(1, []),
      await statusOf(0, { a: 1 }),
    ]).toEqual([200, 400, 400]);
  },

  async 'ajv-validate'() {
    const spec = specOf(
      { parameters: [query('limit', integer)], body: integer },
      { schemas: { Name: { minLength: 10 } } },
    );
    const { api, get, post } = await start(spec, echoInput);
    expect(api.validate('Name', 'short').errors).toMatchObject([{ code: 'minLength' }]);
    expect((await get('/books/7?limit=5')).body.limit).toBe(5);
    expect((await post('/books/7', { json: '5' })).status).toBe(400);
  },

  async 'validata-express'() {
    const age = { type: 'number', minimum: 0, maximum: 120, 'x-transform': 'clampMax' };
    const { post } = await start(specOf({ body: objectOf({ age }) }), echoBody);
    expect((await post('/books/7', { json: { age: 200 } })).body).toEqual({ age: 120 });
    expect((await post('/books/7', { json: { age: -1 } })).status).toBe(400);
  },

  async 'validator-param'() {
    const messages = { required: 'Give a year', type: { code: 2, message: 'Use digits' } };
    const parameters = [query('year', { ...integer, 'x-message': messages }, { required: true })];
    const { get } = await start(specOf({ parameters }), echoInput);
    expect((await get('/books/7')).body.errors).toMatchObject([{ message: 'Give a year' }]);
    expect((await get('/books/7?year=x')).body.errors).toMatchObject([messages.type]);
  },

  async 'express-zod-validations'() {
    const rules = { addBook: { body: z.object({ name: z.string().min(2) }) } };
    const spec = specOf({ 'x-validation': { requests: 'collect' } });
    const { post } = await start(spec, ({ issues }) => issues, { rules });
    expect(await post('/books/7', { json: { name: 'E' } })).toMatchObject({
      status: 200,
      body: [{ in: 'body', path: '/name' }],
    });
  },

  async '@esmj/schema-express-middleware'() {
    const age = v.pipe(v.string(), v.transform(Number), v.check(Number.isInteger));
    const { post } = await start(specOf(), echoBody, {
      rules: { addBook: { body: v.object({ age }) } },
    });
    expect((await post('/books/7', { json: { age: '30' } })).body).toEqual({ age: 30 });
    expect((await post('/books/7', { json: { age: 'old' } })).status).toBe(400);
  },

  async 'nodejs-schema-validator'() {
    const addBook = ({ body }) =>
      body.name ? [] : [{ in: 'body', path: '/name', message: 'Name is required' }];
    const formatError = ({ errors }) => errors && reply(422, { message: errors });
    const { post } = await start(specOf(), echoBody, { rules: { addBook }, formatError });
    expect(await post('/books/7', { json: {} })).toMatchObject({
      status: 422,
      body: { message: [{ message: 'Name is required' }] },
    });
  },

  async nature() {
    const { api } = await withSchemas({
      Styled: objectOf({ style: { ...text, default: 'plain' } }),
      Person: { allOf: [ref('Styled'), objectOf({ age: { ...integer, minimum: 11 } })] },
    });
    expect(api.validate('Person', { age: 11 })).toMatchObject({
      valid: true,
      value: { style: 'plain' },
    });
    expect(api.validate('Person', { age: '11' }, { coerce: true }).value.age).toBe(11);
    expect(api.validate('Person', { age: 9 })).toMatchObject({
      valid: false,
      errors: [{ path: '/age' }],
    });
  },

  async typology() {
    const { api } = await withSchemas({
      Account: objectOf(
        { total: { type: ['string', 'number'] }, note: text },
        { required: ['total'] },
      ),
      User: objectOf({ account: ref('Account') }),
    });
    const pathsOf = (total) =>
      api.validate('User', { account: { total } }).errors.map(({ path }) => path);
    expect(['1', 1, true, undefined].map(pathsOf)).toEqual([
      [],
      [],
      ['/account/total'],
      ['/account/total'],
    ]);
  },

  async discipline() {
    const body = objectOf({ action: { ...text, startsWith: 'H', 'x-message': 'Say hello' } });
    const warning = { in: 'body', path: '/action', message: 'is dated', severity: 'warning' };
    const { post } = await start(specOf({ body }), ({ issues }) => issues, {
      keywords: { startsWith: (prefix, value) => value.startsWith(prefix) },
      rules: { addBook: () => [warning] },
    });
    expect((await post('/books/7', { json: { action: 'Bye' } })).body.errors).toMatchObject([
      { message: 'Say hello' },
    ]);
    expect((await post('/books/7', { json: { action: 'Hail' } })).body).toMatchObject([warning]);
  },
};

test.each(Object.keys(packages))('%s', (name) => packages[name]());

test('every package on the page has a test', () => {
  const page = readFileSync('docs/coming-from.md', 'utf8');
  const names = [...page.matchAll(/^### (\S+)$/gm)].map(([, name]) => name);
  const withOwnPage = ['dino-express', 'express-openapi-validator'];
  expect([...withOwnPage, ...names].sort()).toEqual(Object.keys(packages).sort());
});
