import { gzipSync } from 'node:zlib';
import express from 'express';
import { HttpError, reply } from 'specwire';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { jsonResponse } from '../support/documents.js';
import { serveApp } from '../support/serve.js';
import { account, causesIn, responseOf, serveReply } from './support.js';

const FORM = 'application/x-www-form-urlencoded';
const SETTINGS = [{}, { responses: 'off' }, { engine: 'express-openapi-validator' }];
const listOf = (items) => ({ type: 'array', items });
const objectOf = (properties, more) => ({ type: 'object', properties, ...more });
const giving = async (schema, value, validation) => {
  const { get, logs } = await serveReply({ 200: jsonResponse(schema) }, () => value, {
    validation,
  });
  return { ...(await get('/')), causes: causesIn(logs) };
};

describe.each(SETTINGS)('under %j', (validation) => {
  test.each([{}, { type: 'object' }])('collections keep their contents: %j', async (schema) => {
    const value = new Map([
      ['set', new Set([1, new Map([[2, new Set([3n])]])])],
      ['headers', new Headers({ 'X-A': 'b' })],
      ['query', new URLSearchParams('a=1&b=2&a=3&a=4')],
      ['row', { toJSON: () => new Map([[new Date(0), new Map([[1, 'a']]).values()]]) }],
      ['__proto__', new Set()],
    ]);
    const { text } = await giving(schema, value, validation);
    expect(text).toBe(
      '{"set":[1,{"2":[3]}],"headers":{"x-a":"b"},"query":{"a":["1","3","4"],"b":"2"},"row":{"1970-01-01T00:00:00.000Z":["a"]},"__proto__":[]}',
    );
  });

  test('collections lose their writeOnly values', async () => {
    const row = new Map(Object.entries({ name: 'Ada', password: 'secret' }));
    const schema = { type: 'object', additionalProperties: listOf(account) };
    const { body } = await giving(schema, new Map([['all', new Set([row])]]), validation);
    expect(body).toEqual({ all: [{ name: 'Ada' }] });
  });

  test.each([
    ['Promise', Promise.resolve(1)],
    ['Blob', new Blob(['a'])],
    ['ArrayBuffer', new ArrayBuffer(1)],
    ['WeakMap', new WeakMap()],
    ['RegExp', /a/],
    ['Response', new Response('a')],
  ])('a %s inside a value is a 500, not {}', async (name, inner) => {
    for (const schema of [{}, { type: 'object' }]) {
      const { status, causes } = await giving(schema, { inner }, validation);
      expect([status, causes]).toEqual([500, [`The ${name} at "inner" has no form as JSON`]]);
    }
  });

  test('an Error gives its enumerable properties, and never its message', async () => {
    const bare = new TypeError('Private', { cause: 'secret' });
    const coded = Object.assign(new Error('Private'), { code: 'E1' });
    const aborted = new DOMException('Private', 'AbortError');
    const settled = await Promise.allSettled([bare, coded, aborted].map((e) => Promise.reject(e)));
    const { body } = await giving({}, settled, validation);
    expect(body.map(({ reason }) => reason)).toEqual([{}, { code: 'E1' }, {}]);
    const closed = objectOf({}, { additionalProperties: false });
    expect(await giving(closed, bare, validation)).toMatchObject({ status: 200, text: '{}' });
  });

  test('what mask drops need not have a form', async () => {
    const row = { name: 'Ada', lazy: Promise.resolve(), seen: new Map([[{}, 1]]) };
    const { body } = await giving(account, row, { ...validation, mask: true });
    expect(body).toEqual({ name: 'Ada' });
  });

  describe.each(['UTC', 'Asia/Tokyo', 'America/Sao_Paulo'])('a Date at midnight in %s', (zone) => {
    const day = { type: 'string', format: 'date' };
    const inZone = () => {
      vi.stubEnv('TZ', zone);
      onTestFinished(() => void vi.unstubAllEnvs());
    };
    // Clocks in São Paulo skipped this midnight.
    const local = () => new Date(2017, 9, 15);

    test('is a day under format: date, and nowhere else', async () => {
      inZone();
      const schema = objectOf({ days: listOf(day), at: { type: 'string', format: 'date-time' } });
      const value = Object.freeze({
        days: new Set([local(), new Date('2020-02-29')]),
        at: local(),
      });
      expect((await giving(schema, value, validation)).body).toEqual({
        days: ['2017-10-15', '2020-02-29'],
        at: local().toISOString(),
      });
    });

    test('is a day in a header, in text, in a form and in streams', async () => {
      inZone();
      const row = objectOf({ day }, { required: ['day'] });
      const content = {
        'application/json': { schema: listOf(row) },
        'application/jsonl': { schema: row },
        'text/event-stream': { schema: row },
        'text/plain': { schema: day },
        [FORM]: { schema: row },
      };
      async function* rows() {
        yield new Map([['day', local()]]);
      }
      const { get } = await serveReply(
        { 200: responseOf(content, { headers: { 'x-day': { schema: day } } }) },
        ({ req: { headers } }) =>
          reply.ok({ 'text/plain': local(), [FORM]: { day: local() } }[headers.accept] ?? rows(), {
            'content-type': headers.accept,
            'x-day': local(),
          }),
        { validation },
      );
      for (const accept of Object.keys(content)) {
        const { text, headers } = await get('/', { headers: { accept } });
        expect(text).toMatch(/2017-10-15("|$)/);
        expect(headers['x-day']).toBe('2017-10-15');
      }
    });
  });
});

describe('a day', () => {
  const day = { type: 'string', format: 'date' };
  const time = { type: 'string', format: 'date-time' };
  const midnight = new Date('2021-03-04');

  test('follows the branch that the value takes', async () => {
    const kind = (name, at) => objectOf({ kind: { const: name }, at }, { required: ['kind'] });
    const schema = listOf({
      oneOf: [kind('timed', time), kind('allDay', { anyOf: [{ type: 'null' }, day] })],
    });
    const rows = ['allDay', 'timed'].map((name) => ({ kind: name, at: midnight }));
    const { body } = await giving(schema, rows);
    expect(body.map(({ at }) => at)).toEqual(['2021-03-04', '2021-03-04T00:00:00.000Z']);
  });

  test('is not made of another time, or of text', async () => {
    for (const value of [new Date('2021-03-04T05:06:07Z'), midnight.toISOString()]) {
      expect((await giving(listOf(day), [value])).status).toBe(500);
    }
  });

  test('is found by api.validate', async () => {
    const document = { components: { schemas: { Days: listOf(day) } } };
    const { api } = await serveReply({ 204: responseOf() }, () => {}, { document });
    const result = api.validate('Days', new Set([midnight]));
    expect(result).toMatchObject({ valid: true, value: ['2021-03-04'] });
  });
});

describe('a collection', () => {
  test('is checked', async () => {
    const { causes } = await giving(listOf({ type: 'integer' }), new Set([1, 'two']));
    expect(causes[0]).toContain('must be integer');
  });

  test('is refused if its keys would be lost', async () => {
    for (const keys of [[{}], [1, '1']]) {
      expect((await giving({}, new Map(keys.map((key) => [key, 0])))).status).toBe(500);
    }
  });

  test.each([
    ['application/jsonl', new Set([{ a: new Set([1]) }, 2]), '{"a":[1]}\n2\n'],
    ['text/event-stream', [new Map([['a', 1]])], 'data: {"a":1}\n\n'],
    [FORM, new Map([['a', new Set([1, 2])]]), 'a=1&a=2'],
    [FORM, new URLSearchParams('a=1&a=2'), 'a=1&a=2'],
  ])('is sent as %s', async (type, value, text) => {
    const { get } = await serveReply({ 200: responseOf({ [type]: {} }) }, () => value);
    expect((await get('/')).text).toBe(text);
  });

  test('holds headers, also beside res and on an error', async () => {
    const given = new Headers([
      ['set-cookie', 'a=1'],
      ['set-cookie', 'b=2'],
      ['x-a', '1'],
    ]);
    for (const handler of [
      () => reply.noContent(given),
      () =>
        reply.noContent(
          new Map([
            ['X-A', new Set([1])],
            ['set-cookie', ['a=1', 'b=2']],
          ]),
        ),
      ({ res }) => res.set('x-b', '2') && reply.noContent(given),
      () => Promise.reject(HttpError.notFound('No', { headers: given })),
    ]) {
      const { get } = await serveReply({ 204: responseOf() }, handler);
      expect((await get('/')).headers).toMatchObject({ 'set-cookie': ['a=1', 'b=2'], 'x-a': '1' });
    }
  });
});

describe('a fetch Response', () => {
  const responses = {
    200: responseOf({
      'application/json': { schema: account },
      'application/jsonl': { schema: account },
      'text/plain': { schema: { type: 'string', maxLength: 5 } },
      'text/html': { schema: { type: 'string' } },
    }),
    201: jsonResponse(),
    202: responseOf(),
    303: responseOf(),
  };
  const row = { name: 'Ada', password: 'secret' };
  const typed = (body, type) => new Response(body, { headers: { 'content-type': type } });
  const answerTo = async (handler, options) =>
    (await serveReply(responses, handler, options)).get('/');
  const slowly = (...texts) =>
    new ReadableStream({
      async pull(controller) {
        await new Promise((resolve) => setTimeout(resolve));
        if (texts.length > 0) controller.enqueue(Buffer.from(texts.shift()));
        else controller.close();
      },
    });

  test('gives its status, headers and body', async () => {
    const init = { status: 201, headers: { 'set-cookie': 'a=1', 'x-a': '1' } };
    const answer = await answerTo(({ res }) => res.cookie('b', '2') && Response.json([1], init));
    expect(answer).toMatchObject({
      status: 201,
      body: [1],
      headers: { 'x-a': '1', 'content-length': '3', 'set-cookie': ['a=1', 'b=2; Path=/'] },
    });
    expect(await answerTo(() => Response.redirect('http://example.com/', 303))).toMatchObject({
      status: 303,
      headers: { location: 'http://example.com/' },
    });
    expect((await answerTo(() => new Response('', { status: 202 }))).status).toBe(202);
    expect((await answerTo(() => reply(201, Response.json(1)))).status).toBe(201);
  });

  test.each([
    ['body', () => Response.json({})],
    ['slow body', () => typed(slowly('{', '}'), 'application/json')],
    ['text', () => new Response('too long')],
    ['slow text', () => typed(slowly('too ', 'long'), 'text/plain')],
    ['status', () => Response.json(row, { status: 404 })],
    ['media type', () => typed('a', 'text/csv')],
    ['lack of a body', () => new Response()],
    ['failure', () => Response.error()],
    ['body that was read', (used = Response.json(row)) => used.text().then(() => used)],
  ])('is a 500 for its %s', async (_, make) => {
    expect((await answerTo(() => make())).status).toBe(500);
  });

  test.each(SETTINGS)('loses its writeOnly values under %j', async (validation) => {
    const json = JSON.stringify(row);
    for (const response of [
      Response.json(row),
      typed(slowly(json.slice(0, 20), json.slice(20)), 'application/json'),
      typed(`${json}\n`, 'application/jsonl'),
    ]) {
      expect((await answerTo(() => response, { validation })).text.trim()).toBe('{"name":"Ada"}');
    }
    const mislabelled = await answerTo(() => new Response(json), { validation });
    expect(mislabelled.text).not.toContain('secret');
  });

  test('from fetch loses what described its own transfer', async () => {
    const upstream = await serveApp(
      express().use((_req, res) => {
        res.set({ 'content-encoding': 'gzip', connection: 'x-hop', 'x-hop': '1', 'x-end': '1' });
        res.type('html').send(gzipSync('<p>'.repeat(100)));
      }),
    );
    const { text, headers } = await answerTo(() => fetch(upstream.url));
    expect(text).toBe('<p>'.repeat(100));
    expect(headers['x-end']).toBe('1');
    expect([headers['content-encoding'], headers['x-hop']]).toEqual([undefined, undefined]);
  });

  test('streams, and is cancelled when the client leaves', async () => {
    let cancel;
    const cancelled = new Promise((resolve) => {
      cancel = resolve;
    });
    const start = (controller) => controller.enqueue(Buffer.from('<p>'));
    const { url } = await serveReply(responses, () =>
      typed(new ReadableStream({ start, cancel }), 'text/html'),
    );
    const reader = (await fetch(url)).body.getReader();
    expect(Buffer.from((await reader.read()).value).toString()).toBe('<p>');
    await reader.cancel();
    await cancelled;
  });

  test('can be cached', async () => {
    let calls = 0;
    const { get } = await serveReply({ 200: jsonResponse() }, () => Response.json(++calls), {
      operation: { 'x-cache': { ttl: '1m' } },
    });
    expect([(await get('/')).body, (await get('/')).body]).toEqual([1, 1]);
  });

  test('from a verifier is no principal', async () => {
    const key = { type: 'apiKey', in: 'header', name: 'key' };
    const { get } = await serveReply(responses, () => row, {
      document: { security: [{ key: [] }], components: { securitySchemes: { key } } },
      security: { key: () => new Response(null, { status: 401 }) },
    });
    expect((await get('/', { headers: { key: 'a' } })).status).toBe(500);
  });
});
