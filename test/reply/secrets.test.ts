import { PassThrough, Readable } from 'node:stream';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { reply } from 'specwire';
import { describe, expect, test } from 'vitest';
import { documentOf, operationOf } from '../support/documents.js';
import { serve } from '../support/serve.js';
import { account, causesIn, responseOf, serveReply } from './support.js';

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const ann = { name: 'Ann', password: 'secret' };
const [ANN, SHOWN] = [JSON.stringify(ann), '{"name":"Ann"}'];
const as = (type, schema, fields) => ({ 200: responseOf({ [type]: { schema } }, fields) });
const labelled = (type, body, headers) => reply(200, body, { 'content-type': type, ...headers });
const holding = (properties) => ({ type: 'object', properties });

async function answerOf(responses, result, validation, options) {
  const { get, logs } = await serveReply(responses, () => result, { validation, ...options });
  return { ...(await get('/')), logs };
}

describe.each(['compiled', 'express-openapi-validator'])('with the %s engine', (engine) => {
  test.each([
    ['an undeclared status', reply.created(ann), SHOWN],
    [
      'an undeclared error',
      reply(409, { error: 'Taken', by: ann }),
      `{"error":"Taken","by":${SHOWN}}`,
    ],
    ['rows for a row', [ann], `[${SHOWN}]`],
    ['a row in a wrapper', { data: [ann], total: 1 }, `{"data":[${SHOWN}],"total":1}`],
    ['a row for a string', { name: ann }, `{"name":${SHOWN}}`],
    ['JSON in a string', ANN, JSON.stringify(SHOWN)],
    ['JSON under another type', labelled('text/html', ANN), SHOWN],
    ['JSON Lines', labelled('application/jsonl', [ann, ann]), `${SHOWN}\n${SHOWN}\n`],
    [
      'events written by hand',
      labelled('text/plain', `id: 1\ndata: ${ANN}\n\n`),
      `id: 1\ndata: ${SHOWN}\n\n`,
    ],
    ['a form', labelled(FORM, ann), 'name=Ann'],
    [
      'an encoded form',
      labelled(FORM, 'name=Ann&password=a&by[0][password]=b&n=1&n=2'),
      'name=Ann&n=1&n=2',
    ],
    ['UTF-16', labelled('text/plain; charset=utf-16le', Buffer.from(ANN, 'utf16le')), SHOWN],
    [
      'raw deflate',
      labelled(JSON_TYPE, deflateRawSync(ANN), { 'content-encoding': 'deflate' }),
      SHOWN,
    ],
    [
      'two codings',
      labelled(JSON_TYPE, gzipSync(gzipSync(ANN)), { 'content-encoding': 'gzip, gzip' }),
      SHOWN,
    ],
    [
      'a long integer',
      labelled('text/plain', '{"n":9007199254740993,"password":1}'),
      '{"n":9007199254740993}',
    ],
  ])('%s loses its secret and nothing else', async (_, result, text) => {
    expect(
      await answerOf(as(JSON_TYPE, account), result, { engine, responses: 'log' }),
    ).toMatchObject({ text });
  });

  test('the default of a secret is not filled in', async () => {
    const schema = holding({ pin: { type: 'string', writeOnly: true, default: '0000' } });
    expect((await answerOf(as(JSON_TYPE, schema), {}, { engine })).body).toEqual({});
  });

  test('JSON under text/plain is held to the schema that ASP.NET declares there', async () => {
    const types = ['text/plain', JSON_TYPE, 'text/json'];
    const responses = {
      200: responseOf(Object.fromEntries(types.map((type) => [type, { schema: account }]))),
    };
    expect(await answerOf(responses, ANN, { engine })).toMatchObject({ status: 200, text: SHOWN });
    expect(await answerOf(responses, 'Ann', { engine })).toMatchObject({
      status: 200,
      text: 'Ann',
    });
    const wrong = await answerOf(responses, '{"name":1}', { engine });
    expect([wrong.status, causesIn(wrong.logs)]).toEqual([500, [expect.stringContaining('name')]]);
  });
});

test('what a request keeps secret is not echoed by a reply that does not declare it', async () => {
  const requestBody = { content: { [JSON_TYPE]: { schema: account } } };
  const echoOf = async (responses) => {
    const { post } = await serve({
      spec: documentOf({ '/': { post: operationOf('echo', { requestBody, responses }) } }),
      handlers: { echo: ({ body }) => body },
      validation: { responses: 'log' },
    });
    return (await post('/', { json: ann })).text;
  };
  expect(await echoOf({ 201: responseOf(undefined) })).toBe(SHOWN);
  expect(await echoOf(as(JSON_TYPE, holding({ name: {} })))).toBe(SHOWN);
  expect(await echoOf(as(JSON_TYPE, holding({ name: {}, password: {} })))).toBe(ANN);
  expect(await echoOf(as(JSON_TYPE, { type: 'object' }))).toBe(ANN);
});

test('a namesake stays where the document has a place for it', async () => {
  const schema = holding({
    owner: account,
    password: { type: 'boolean' },
    notes: { type: 'object' },
    anything: { anyOf: [{}, { type: 'null' }] },
    labels: { type: 'object', additionalProperties: { type: 'string' } },
    source: { type: 'string' },
  });
  const kept = { password: true, notes: ann, anything: ann, labels: ann, source: ANN };
  const { body } = await answerOf(as(JSON_TYPE, schema), { ...kept, owner: ann }, { mask: true });
  expect(body).toEqual({ ...kept, owner: { name: 'Ann' } });
});

test.each([
  [undefined, 'utf8'],
  ['base64', 'base64'],
  ['base64url', 'base64url'],
])(
  'a string with a contentSchema and the encoding %s is rewritten',
  async (contentEncoding, as64) => {
    const payload = {
      type: 'string',
      contentEncoding,
      contentMediaType: JSON_TYPE,
      contentSchema: account,
    };
    const encode = (text) => Buffer.from(text).toString(as64);
    const { body } = await answerOf(as(JSON_TYPE, holding({ payload })), { payload: encode(ANN) });
    expect(body).toEqual({ payload: encode(SHOWN) });
  },
);

test('an event that no branch describes keeps the secrets of all', async () => {
  const data = { type: 'string', contentMediaType: JSON_TYPE, contentSchema: account };
  const kinds = ['added', 'changed'].map((name) => holding({ event: { const: name }, data }));
  const events = Readable.from(['added', 'other'].map((event) => ({ event, data: ann })));
  const { text } = await answerOf(as('text/event-stream', { oneOf: kinds }), events, {
    responses: 'off',
  });
  expect(text).toBe(`event: added\ndata: ${SHOWN}\n\nevent: other\ndata: ${SHOWN}\n\n`);
});

test.each([
  ['JSON', { content: { [JSON_TYPE]: { schema: account } } }, ann, SHOWN],
  [
    'JSON text',
    { content: { [JSON_TYPE]: { schema: account } } },
    '{"name":"é","password":1}',
    '{"name":"\\u00e9"}',
  ],
  ['an object', { schema: account }, { ...ann, password: 'a,b' }, 'name,Ann'],
  ['an exploded object', { schema: account, explode: true }, ann, 'name=Ann'],
  ['simple text', { schema: account }, 'password,secret,name,Ann', 'name,Ann'],
  [
    'an undeclared object',
    undefined,
    { ...ann, at: new Date(0) },
    'name,Ann,at,Thu, 01 Jan 1970 00:00:00 GMT',
  ],
])('a header that is %s loses its secret', async (_, declared, value, sent) => {
  const responses = as(JSON_TYPE, account, { headers: declared && { 'X-User': declared } });
  const { headers } = await answerOf(responses, reply(200, ann, { 'X-User': value }));
  expect(headers['x-user']).toBe(sent);
});

test('mask holds an undeclared status or type to the nearest schema', async () => {
  const row = { name: 'Ann', hash: 'x' };
  const textOf = async (schema, result) =>
    (await answerOf(as(JSON_TYPE, schema), result, { responses: 'off', mask: true })).text;
  const schema = holding({ name: { type: 'string' } });
  expect(await textOf(schema, reply.created(row))).toBe(SHOWN);
  expect(await textOf(schema, [row])).toBe(`[${SHOWN}]`);
  expect(await textOf({ type: 'array', items: schema }, row)).toBe(SHOWN);
  expect(await textOf(schema, { name: row })).toBe('{"name":{}}');
});

test('text with nothing to drop, and a declared file, leave byte for byte', async () => {
  const pretty = '{\n  "name": "Ann",\n  "height": 1.50\n}\n';
  expect((await answerOf(as('text/plain', account), pretty)).text).toBe(pretty);
  const file = { schema: { type: 'string', format: 'binary' } };
  const responses = {
    200: responseOf({ [JSON_TYPE]: { schema: account }, 'application/octet-stream': file }),
  };
  expect((await answerOf(responses, Buffer.from(ANN), { mask: true })).text).toBe(ANN);
});

test.each(['"name","age"\n', '[INFO] up\n'])(
  'a stream that starts with %j is not held',
  async (start) => {
    const source = new PassThrough();
    source.write(start);
    const { url } = await serveReply(
      as('text/csv', { type: 'array', items: account }),
      () => source,
    );
    const reader = (await fetch(url)).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe(start);
    await reader.cancel();
    await expect.poll(() => source.destroyed).toBe(true);
  },
);
