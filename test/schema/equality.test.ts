import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf } from '../support/documents.js';
import { serve } from '../support/serve.js';
import { accepting, ref } from './harness.js';

// Few different leaves, so that equal values are common; some long, and some that look like keys.
const leaf = fc.constantFrom(0, 1, '1', '#1', '@0', null, true, 'x'.repeat(70), 'y'.repeat(70));
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    leaf,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(fc.constantFrom('a', 'b', '0'), tie('value'), { noNullPrototype: true }),
  ),
}));

const isUniqueThroughout = (list) =>
  !Array.isArray(list) ||
  list.every(
    (item, index) =>
      isUniqueThroughout(item) && list.findIndex((one) => isDeepStrictEqual(one, item)) === index,
  );

const validatorOf = async (schemas) =>
  (await serve({ spec: documentOf({}, { components: { schemas } }) })).api.validate;

test('nested uniqueItems agrees with comparing every pair', async () => {
  const validate = await validatorOf({ List: { uniqueItems: true, items: ref('List') } });
  const lists = fc
    .array(value, { minLength: 1, maxLength: 4 })
    .chain((items) => fc.constantFrom(items, [...items, structuredClone(items[0])]));
  fc.assert(
    fc.property(lists, (list) => validate('List', list).valid === isUniqueThroughout(list)),
    { numRuns: 2000 },
  );
});

test('an enum of structures agrees with comparing each', async () => {
  const allowed = [[], [0], [[1]], {}, { 0: 1 }, { a: null, b: [] }];
  const validate = await validatorOf({ One: { enum: allowed } });
  const isAllowed = (one) => allowed.some((other) => isDeepStrictEqual(one, other));
  const values = fc.oneof(value, fc.constantFrom(...allowed, { b: [], a: null }, [1], { 0: 0 }));
  fc.assert(
    fc.property(values, (one) => validate('One', one).valid === isAllowed(one)),
    { numRuns: 2000 },
  );
});

test('a list that has changed since it was last validated is read again', async () => {
  const validate = await validatorOf({ List: { uniqueItems: true } });
  const list = [{ name: 'x'.repeat(99) }, { name: 'y'.repeat(99) }];
  expect(validate('List', list).valid).toBe(true);
  list[1].name = list[0].name;
  expect(validate('List', list).valid).toBe(false);
});

test('a long list tells numbers from their text, and not 0 from -0', async () => {
  const send = await accepting({ uniqueItems: true });
  const numbers = Array.from({ length: 1000 }, (_, index) => index);
  expect((await send([...numbers, '1', '#1'])).status).toBe(200);
  expect((await send.text(`[${numbers},-0]`)).causes).toEqual(['uniqueItems']);
});

test('lists nested to the limit read the innermost value once', async () => {
  const validate = await validatorOf({
    List: { uniqueItems: true, items: ref('List'), not: { const: [[]] } },
  });
  const readsAt = (depth) => {
    let reads = 0;
    const counted = {
      get text() {
        reads++;
        return 'x'.repeat(99);
      },
    };
    const list = Array.from({ length: depth }).reduce((inner) => [inner, 0], counted);
    expect(validate('List', list).valid).toBe(true);
    return reads;
  };
  expect(readsAt(120)).toBe(readsAt(2));
});
