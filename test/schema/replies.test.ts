import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { documentOf } from '../support/documents.js';
import { serve } from '../support/serve.js';
import { deepFreeze, objectOf, ref, replying } from './harness.js';

const text = { type: 'string' };
const secret = { type: 'string', writeOnly: true };

describe('a reply is validated as the client gets it', () => {
  const schema = objectOf(
    { at: { type: 'string', format: 'date-time' }, total: { type: 'number' } },
    { required: ['total'], additionalProperties: false },
  );

  test('with dates, toJSON, undefined and class instances', async () => {
    class Order {
      at = new Date(0);
      total = { toJSON: () => 5 };
      note = undefined;
      cancel = () => {};
    }
    const give = await replying(schema);
    expect((await give(deepFreeze(new Order()))).body).toEqual({
      at: '1970-01-01T00:00:00.000Z',
      total: 5,
    });
  });

  test('so what does not arrive does not count', async () => {
    class Order {
      get total() {
        return 5;
      }
    }
    const circle = { total: 1 };
    circle.at = [circle, circle];
    const give = await replying(schema);
    const invalidDate = { total: 1, at: new Date('') };
    for (const value of [
      new Order(),
      { total: Number.NaN },
      { total: undefined },
      invalidDate,
      Object.defineProperty({}, 'total', { value: 1, enumerable: false }),
      circle,
    ]) {
      expect((await give(value)).status).toBe(500);
    }
  });

  test('with every digit of a BigInt', async () => {
    const give = await replying({ items: { type: 'integer', format: 'int64' } });
    expect((await give([1n, 2n ** 63n - 1n])).text).toBe('[1,9223372036854775807]');
    expect((await give([2n ** 63n])).status).toBe(500);
  });

  test('whatever the value', async () => {
    const { api } = await serve({ spec: documentOf({}, { components: { schemas: { Any: {} } } }) });
    const anything = fc.anything({
      withDate: true,
      withBoxedValues: true,
      withSet: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    // JSON has no negative zero, and no schema can tell it from zero.
    const values = anything.filter((value) => !fc.stringify(value).includes('-0'));
    const isAsParsed = (value) => {
      const json = JSON.stringify([value], (_, one) => (one instanceof Set ? [...one] : one));
      expect(api.validate('Any', [value]).value).toEqual(JSON.parse(json));
    };
    fc.assert(fc.property(values, isAsParsed), { seed: 1, numRuns: 300 });
  });
});

describe('writeOnly', () => {
  const User = objectOf(
    { name: text, password: secret, friends: { items: ref('User') } },
    { required: ['name', 'password'] },
  );
  const schemas = { User };

  test('is left out through recursion, without writing to the value', async () => {
    const give = await replying({ additionalProperties: { allOf: [ref('User')] } }, { schemas });
    const users = deepFreeze({
      a: { name: 'a', password: 1, friends: [{ name: 'b', password: 'x' }] },
    });
    expect((await give(users)).body).toEqual({ a: { name: 'a', friends: [{ name: 'b' }] } });
  });

  test('stays when the branch that is taken declares it openly', async () => {
    const issued = objectOf({ password: text }, { required: ['token'] });
    const give = await replying({ oneOf: [ref('User'), issued] }, { schemas });
    expect((await give({ token: 1, password: 'x' })).body).toEqual({ token: 1, password: 'x' });
    expect((await give({ name: 'a', password: 'x' })).body).toEqual({ name: 'a' });
  });

  test('does not slip out through a looser branch', async () => {
    const give = await replying(
      { anyOf: [objectOf({ user: ref('User') }), { type: 'object' }] },
      { schemas },
    );
    expect((await give({ user: { name: 5, password: 'x' } })).body).toEqual({ user: { name: 5 } });
  });

  test('holds when only the branch that the property takes is marked', async () => {
    const give = await replying(objectOf({ key: { anyOf: [secret, { type: 'boolean' }] } }));
    expect([(await give({ key: 'x' })).body, (await give({ key: true })).body]).toEqual([
      {},
      { key: true },
    ]);
  });

  test.each(['log', 'off'])('is left out of a bad reply under %s', async (responses) => {
    const give = await replying(
      { oneOf: [ref('User'), text] },
      { schemas, validation: { responses } },
    );
    expect((await give({ name: 5, password: 'x' })).body).toEqual({ name: 5 });
  });
});

describe('mask', () => {
  const fields = { 'x-validation': { mask: true } };

  test('drops what no part declares, and keeps maps and free-form objects', async () => {
    const parts = [
      objectOf({ list: { items: objectOf({ id: {} }, { additionalProperties: false }) } }),
      objectOf({ counts: { additionalProperties: objectOf({ n: {} }) }, free: { type: 'object' } }),
      { patternProperties: { '^x-': {} } },
    ];
    const give = await replying({ allOf: parts }, { fields });
    const value = {
      list: [{ id: 1, z: 1 }],
      counts: { a: { n: 1, z: 1 } },
      free: { z: 1 },
      'x-a': 1,
      z: 1,
    };
    expect((await give(deepFreeze(value))).body).toEqual({
      list: [{ id: 1 }],
      counts: { a: { n: 1 } },
      free: { z: 1 },
      'x-a': 1,
    });
  });

  test('keeps the tag of a discriminator', async () => {
    const schema = { oneOf: [ref('Cat')], discriminator: { propertyName: 'kind' } };
    const give = await replying(schema, { fields, schemas: { Cat: objectOf({ name: text }) } });
    expect((await give({ kind: 'Cat', name: 'a', z: 1 })).body).toEqual({ kind: 'Cat', name: 'a' });
  });

  test('keeps only what the branch that fits declares', async () => {
    const closed = (name) =>
      objectOf({ [name]: text }, { required: [name], additionalProperties: false });
    const give = await replying({ oneOf: [closed('a'), closed('b')] }, { fields });
    expect((await give({ a: 1, b: 'b', z: 1 })).body).toEqual({ b: 'b' });
  });
});

test('a list of writeOnly items is left out as a whole', async () => {
  const schema = objectOf(
    { name: text, codes: { type: 'array', items: secret } },
    { required: ['codes'] },
  );
  const give = await replying(schema);
  expect((await give({ name: 'Ada', codes: ['1234'] })).body).toEqual({ name: 'Ada' });
});

test('a generator that is not async gives its items too', async () => {
  const give = await replying({ type: 'array', items: objectOf({ pin: secret }) });
  function* accounts() {
    yield { name: 'Ada', pin: '1' };
    yield { name: 'Bo', pin: '2' };
  }
  expect((await give(accounts())).body).toEqual([{ name: 'Ada' }, { name: 'Bo' }]);
});
