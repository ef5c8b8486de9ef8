import { describe, expect, test } from 'vitest';
import {
  bodyOf,
  echo,
  FORM,
  integer,
  jsonText,
  listOf,
  multipart,
  parameter,
  recordOf,
  sent,
  string,
} from './echo.js';

describe.each(['compiled', 'express-openapi-validator'])('under the %s engine', (engine) => {
  const serving = (operation, { openapi = '3.1.0', ...settings } = {}) =>
    echo(operation, { validation: { engine }, document: { openapi }, ...settings });
  const inQuery = (schema, more) =>
    serving({ parameters: [parameter('query', 'v', schema, more)] });

  describe('a number that may be a string', () => {
    const pattern = '^-?(?:0|[1-9]\\d*)$';
    const int = { type: ['null', 'integer', 'string'], format: 'int32', pattern };

    test('keeps its bounds wherever it is text', async () => {
      const size = { ...int, minimum: 1, maximum: 100 };
      const { seen, refused } = await serving(
        {
          parameters: ['path', 'query', 'header', 'cookie'].map((at) => parameter(at, 'n', size)),
          ...bodyOf(FORM, recordOf({ n: listOf(size) })),
        },
        { path: '/{n}' },
      );
      const all = (n) => [`/${n}?n=${n}`, sent(FORM, `n=${n}`, { n, cookie: `n=${n}` })];
      const { params, query, headers, cookies, body } = await seen(...all('100'));
      expect([params.n, query.n, headers.n, cookies.n, ...body.n]).toEqual(Array(5).fill(100));
      expect(await refused(...all('101'))).toHaveLength(5);
      expect(await refused(...all('0'))).toHaveLength(5);
      expect(await refused(...all('9'.repeat(30)))).toHaveLength(5);
    });

    test('keeps the range of its format, and its digits', async () => {
      const { seen, refused } = await inQuery({ ...int, format: 'int64' });
      expect((await seen('/?v=9223372036854775807')).query.v).toBe('9223372036854775807');
      expect(await refused('/?v=9223372036854775808')).toHaveLength(1);
      expect(await (await inQuery(int)).refused('/?v=2147483648')).toHaveLength(1);
    });

    test('keeps its bounds with no pattern, and other text stays text', async () => {
      const { seen, refused } = await inQuery({ type: ['integer', 'string'], maximum: 9 });
      for (const text of ['10', '010']) expect(await refused(`/?v=${text}`)).toHaveLength(1);
      for (const text of ['all', '007', '10.5']) {
        expect((await seen(`/?v=${text}`)).query.v).toBe(text);
      }
    });

    test('keeps its bounds as a string in JSON', async () => {
      const price = {
        type: ['number', 'string'],
        pattern: '^-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][+-]?\\d+)?$',
        exclusiveMinimum: 0,
        multipleOf: 0.01,
      };
      const { seen, refused } = await serving(bodyOf('application/json', recordOf({ price, int })));
      const fine = { price: '19.99', int: '-5' };
      expect((await seen('/', { json: fine })).body).toEqual(fine);
      for (const json of [{ price: '0' }, { price: '1e-3' }, { int: '2147483648' }]) {
        expect(await refused('/', { json })).toHaveLength(1);
      }
    });

    test.runIf(engine === 'compiled')('keeps them with no type, as in OpenAPI 3.0', async () => {
      const schema = { pattern, minimum: 0, exclusiveMinimum: true };
      const { seen, refused } = await serving(bodyOf('application/json', schema), {
        openapi: '3.0.4',
      });
      await seen('/', jsonText('"1"'));
      expect(await refused('/', jsonText('"0"'))).toHaveLength(1);
    });
  });

  describe('a required object in a query, with nothing sent', () => {
    const required = { required: true };

    test('is empty, and gets its defaults', async () => {
      const { seen } = await serving({
        parameters: [
          parameter('query', 'page', recordOf({ size: { ...integer, default: 20 } }), required),
          parameter('query', 'rest', { type: 'object', additionalProperties: string }, required),
          parameter('query', 'optional', recordOf({ q: string })),
        ],
      });
      expect((await seen('/')).query).toEqual({ page: { size: 20 }, rest: {} });
      expect((await seen('/?a=b')).query).toEqual({ page: { size: 20 }, rest: { a: 'b' } });
    });

    test.each([
      [recordOf({ q: string }, { required: ['q'] }), {}],
      [recordOf({ q: string }, { minProperties: 1 }), {}],
      [recordOf({ q: string }), { explode: false }],
    ])('is missing if it cannot be empty or has a name: %j %j', async (schema, more) => {
      const { refused } = await inQuery(schema, { ...required, ...more });
      expect(await refused('/')).toEqual(['query /v required']);
    });
  });

  describe('an empty value', () => {
    const orNull = (schema) => ({ anyOf: [schema, { type: 'null' }] });

    test.each([
      [{ type: ['string', 'null'], minLength: 1 }, null],
      [orNull({ type: 'string', format: 'uuid' }), null],
      [{ enum: ['a', null] }, null],
      [orNull(integer), null],
      [{ type: ['array', 'null'], items: integer, minItems: 1 }, null],
      [{ type: ['array', 'null'], items: { enum: ['a'] } }, null],
      [{ type: ['string', 'null'] }, ''],
      [{ type: ['array', 'null'], items: integer }, []],
    ])('for %j is %j', async (schema, value) => {
      expect((await (await inQuery(schema)).seen('/?v=')).query.v).toEqual(value);
    });

    test('is null in a header, a cookie, a form and a part', async () => {
      const v = { type: ['string', 'null'], pattern: '^a+$' };
      const form = { schema: recordOf({ v }) };
      const { seen } = await serving({
        parameters: [parameter('header', 'v', v), parameter('cookie', 'v', v)],
        requestBody: { content: { [FORM]: form, 'multipart/form-data': form } },
      });
      const { headers, cookies, body } = await seen('/', sent(FORM, 'v=', { v: '', cookie: 'v=' }));
      expect([headers.v, cookies.v, body.v]).toEqual([null, null, null]);
      expect((await seen('/', multipart([{ name: 'v', content: '' }]))).body).toEqual({ v: null });
    });

    test('is refused where neither passes', async () => {
      const { refused } = await inQuery({ type: ['string', 'null'], enum: ['a'] });
      expect(await refused('/?v=')).toHaveLength(1);
    });
  });

  test('a list is no object', async () => {
    const v = recordOf({ inner: { type: 'object' }, tags: listOf(string) });
    const { seen, refused } = await serving({
      parameters: [parameter('query', 'v', v, { style: 'deepObject' })],
      requestBody: { content: { [FORM]: { schema: recordOf({ v }) } } },
    });
    expect(await refused('/?v[]=a')).toEqual(['query /v type']);
    expect(await refused('/?v[a]=b&v[][c]=d')).toEqual(['query /v type']);
    expect(await refused('/', sent(FORM, 'v[inner][]=a'))).toEqual(['body /v/inner type']);
    const { query } = await seen('/?v[0]=a&v[tags][]=b');
    expect(query.v).toEqual({ 0: 'a', tags: ['b'] });
  });
});
