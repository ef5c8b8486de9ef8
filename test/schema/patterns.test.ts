import { describe, expect, onTestFinished, test } from 'vitest';
import { documentOf, folderWith, operationOf, pathParameter } from '../support/documents.js';
import { serve } from '../support/serve.js';
import { accepting, objectOf, ref, replying } from './harness.js';

const ENGINES = ['compiled', 'express-openapi-validator'];

describe('a pattern does not run on text that maxLength refuses', () => {
  const pattern = '^watched[a-z]*$';
  const [short, long] = ['watched', 'watchedforlong'];
  const [word, limit] = [{ pattern }, { maxLength: 8 }];
  const schemas = { Word: { type: 'string', pattern }, Short: limit };

  /** Gives the texts that the pattern has been run on. */
  function watch() {
    const texts = new Set();
    const native = RegExp.prototype.test;
    RegExp.prototype.test = function (text) {
      if (this.source === pattern) texts.add(text);
      return native.call(this, text);
    };
    onTestFinished(() => {
      RegExp.prototype.test = native;
    });
    return () => [...texts];
  }

  const inA = (text) => ({ a: text });
  const asName = (text) => ({ [text]: 1 });
  const PLACES = Object.entries({
    'beside it': [objectOf({ a: { ...word, ...limit } })],
    'in a later part': [objectOf({ a: { allOf: [word, limit] } })],
    'beside a higher limit': [objectOf({ a: { allOf: [{ ...word, maxLength: 99 }, limit] } })],
    'with two patterns': [objectOf({ a: { allOf: [{ pattern: '^w' }, word, limit] } })],
    'beside a reference': [objectOf({ a: { ...ref('Word'), ...limit } })],
    'behind a reference': [objectOf({ a: { ...word, ...ref('Short') } })],
    'above a union': [objectOf({ a: { ...limit, anyOf: [ref('Word'), { type: 'null' }] } })],
    'in each branch': [objectOf({ a: { ...word, anyOf: [limit, { type: 'null' }] } })],
    'above not': [objectOf({ a: { ...limit, not: { not: word } } })],
    'in another part of the object': [{ allOf: [objectOf({ a: word }), objectOf({ a: limit })] }],
    'above a union of objects': [
      objectOf({ a: limit }, { oneOf: [objectOf({ a: word }), { required: ['b'] }] }),
    ],
    'on items': [objectOf({ a: { items: { allOf: [word, limit] } } }), (text) => ({ a: [text] })],
    'on names': [{ type: 'object', propertyNames: { allOf: [word, limit] } }, asName],
    'beside patternProperties': [
      { allOf: [{ patternProperties: { [pattern]: { minimum: 1 } } }, { propertyNames: limit }] },
      asName,
    ],
  });

  describe.each(ENGINES)('%s', (engine) => {
    test.each(PLACES)('%s, in a request', async (_place, [schema, holding = inA]) => {
      const seen = watch();
      const send = await accepting(schema, { schemas, validation: { engine } });
      expect((await send(holding(short))).status).toBe(200);
      expect((await send(holding(long))).status).toBe(400);
      expect(seen()).toEqual([short]);
    });

    test.each(PLACES)('%s, in a reply', async (_place, [schema, holding = inA]) => {
      const seen = watch();
      const give = await replying(schema, {
        schemas,
        validation: { engine, responses: 'enforce' },
      });
      expect((await give(holding(short))).status).toBe(200);
      expect((await give(holding(long))).status).toBe(500);
      expect(seen()).toEqual([short]);
    });

    test('in parameters, forms and x-match', async () => {
      const seen = watch();
      const schema = { type: ['string', 'integer'], allOf: [word, limit] };
      const names = { type: 'object', patternProperties: { [pattern]: {} }, propertyNames: limit };
      const parameters = [
        { ...pathParameter('id', schema), 'x-match': true },
        ...['query', 'header', 'cookie'].map((place) => ({ name: 'a', in: place, schema })),
        { name: 'deep', in: 'query', style: 'deepObject', schema: names },
      ];
      const { get } = await serve({
        spec: documentOf({ '/{id}': { get: operationOf('it', { parameters }) } }),
        handlers: { it: () => ({}) },
        validation: { engine },
      });
      const statusesFor = async (text) => {
        const replies = await Promise.all([
          get(`/${text}`),
          get(`/${short}?a=${text}`),
          get(`/${short}?deep[${text}]=1`),
          get(`/${short}`, { headers: { a: text } }),
          get(`/${short}`, { headers: { cookie: `a=${text}` } }),
        ]);
        return replies.map(({ status }) => status);
      };
      expect(await statusesFor(short)).toEqual([200, 200, 200, 200, 200]);
      expect(await statusesFor(long)).toEqual([404, 400, 400, 400, 400]);
      expect(seen()).toEqual([short]);
    });
  });

  test('nor to choose a transform or a default', async () => {
    const seen = watch();
    const a = { ...limit, anyOf: [{ ...word, 'x-transform': 'trim' }, { type: 'null' }] };
    const branch = objectOf({ a: word, b: { default: 1 } });
    const send = await accepting(objectOf({ a }, { anyOf: [branch, { required: ['c'] }] }));
    expect((await send({ a: ` ${short}  ` })).got).toEqual({ a: short, b: 1 });
    expect((await send({ a: long })).causes).toEqual(['/a maxLength']);
    expect(seen()).toEqual([short]);
  });

  test('and the causes of other values are still listed', async () => {
    const send = await accepting(objectOf({ a: { ...word, ...limit }, b: word, c: { not: word } }));
    const text = '0123456789';
    expect((await send({ a: text, b: text, c: text })).causes).toEqual([
      '/a maxLength',
      '/b pattern',
    ]);
  });
});

// On the native engine, none of these refusals would ever arrive.
describe.each(ENGINES)('a pattern that can backtrack gives its result under %s', (engine) => {
  const many = 'a'.repeat(90_000);
  test.each([
    ['^([A-Za-z]+ ?)*$', many, `${many}.`],
    ['^(a|a)*$', many, `${many}.`],
    ['^(\\w{1,64}\\s?){1,200}$', 'a\u00a0a', `${'a'.repeat(99)}.`],
    ['^(\\p{L}+-?)+$', 'é-ж', `${many}.`],
    ['^(\\_?[a-z]+)*$', '_a', `${many}.`],
    ['^a*a*a*a*a*$', many, `${many}.`],
  ])('%s', async (pattern, good, bad) => {
    const schema = objectOf({ a: { pattern } }, { patternProperties: { [pattern]: {} } });
    const closed = { ...schema, additionalProperties: false };
    const send = await accepting(closed, { validation: { engine } });
    expect((await send({ a: good })).status).toBe(200);
    expect((await send({ [good]: 'a' })).status).toBe(200);
    const refused = await send({ a: bad });
    expect(refused.body.errors).toMatchObject([{ message: `must match pattern "${pattern}"` }]);
    expect((await send({ [bad]: 1 })).status).toBe(400);
  });
});

test('one that must stay on the native engine is a warning at its line, and is enforced', async () => {
  const document = `openapi: 3.1.0
info: { title: Test, version: '1' }
components:
  schemas:
    Linear: { pattern: '^(a+)+$' }
    Harmless: { pattern: '^(?!-)[a-z]+(-[a-z]+)*$' }
    Ahead: { pattern: '^(?!b)([a-z]+-?)*$' }
    Names:
      patternProperties:
        '^(a+)+\\1$': {}
`;
  const folder = folderWith({ 'openapi.yaml': document });
  const { api, logs } = await serve({ spec: `${folder}/openapi.yaml` });
  expect(logs.filter(({ level }) => level === 40).map(({ msg }) => msg)).toEqual([
    expect.stringMatching(/openapi.yaml:7:.*exponentially.* a lookahead/),
    expect.stringMatching(/openapi.yaml:10:.*exponentially.* a backreference/),
  ]);
  expect(['a-b', 'b-a'].map((text) => api.validate('Ahead', text).valid)).toEqual([true, false]);
});

test('express-openapi-validator finds a duplicate among many objects, and tells dates apart', async () => {
  const day = { format: 'day', deserialize: (text) => new Date(text), serialize: String };
  const send = await accepting(
    objectOf({
      many: { type: 'array', uniqueItems: true, items: { type: 'object' } },
      days: { type: 'array', uniqueItems: true, items: objectOf({ on: ref('Day') }) },
    }),
    {
      schemas: { Day: { type: 'string', format: 'day' } },
      bodyLimit: '5mb',
      validation: { engine: ENGINES[1], options: { serDes: [day] } },
    },
  );
  const many = Array.from({ length: 100_000 }, (_, id) => ({ id }));
  expect((await send({ many })).status).toBe(200);
  expect((await send({ many: [{ id: 0 }, ...many] })).body.errors).toMatchObject([
    { path: '/many', message: 'must NOT have duplicate items (items ## 0 and 1 are identical)' },
  ]);
  const days = (...texts) => send({ days: texts.map((on) => ({ on })) });
  expect((await days('2020-01-01', '2020-01-02')).got.days[0].on).toBeInstanceOf(Date);
  expect((await days('2020-01-01', '2020-01-01')).status).toBe(400);
});
