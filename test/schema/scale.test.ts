import { expect, test } from 'vitest';
import { documentOf, operationOf } from '../support/documents.js';
import { serve } from '../support/serve.js';
import { accepting, objectOf, ref, replying } from './harness.js';

const range = (length) => Array.from({ length }, (_, index) => index);
const nested = (depth, innermost) => range(depth).reduce((next) => ({ next, b: 1 }), innermost);

test('thousands of schemas that all lead to one another', async () => {
  const size = 5000;
  const schemas = Object.fromEntries(
    range(size).map((index) => [
      `S${index}`,
      objectOf({
        next: ref(`S${(index + 1) % size}`),
        far: ref(`S${(index * 7) % size}`),
        b: { type: 'integer' },
      }),
    ]),
  );
  const send = await accepting(ref('S0'), { schemas });
  expect((await send(nested(3, {}))).status).toBe(200);
  expect((await send(nested(2, { b: '' }))).causes).toEqual(['/next/next/b type']);
});

test('thousands of properties, and of branches', async () => {
  const properties = Object.fromEntries(
    range(5000).map((index) => [`p${index}`, { type: 'integer' }]),
  );
  const send = await accepting(
    objectOf({ ...properties, pick: { oneOf: range(1500).map((value) => ({ const: value })) } }),
  );
  expect((await send({ p4999: 1, pick: 1499 })).status).toBe(200);
  expect((await send({ p4999: '', pick: -1 })).causes).toEqual(['/p4999 type', '/pick oneOf']);
});

// Each branch looks at `next` before it fails, so without care this takes 2^100 steps.
const twoWays = (keyword, extra) => ({
  Node: {
    [keyword]: ['a', 'b'].map((name) => ({
      ...objectOf({ next: ref('Node'), ...extra }),
      anyOf: [{ required: [name] }],
    })),
  },
});

test.each(['anyOf', 'oneOf'])('nested %s is not exponential', async (keyword) => {
  const note = { type: 'string', default: 'none', 'x-transform': 'trim' };
  const send = await accepting(ref('Node'), { schemas: twoWays(keyword, { note }) });
  expect((await send(nested(100, { b: 1 }))).got.note).toBe('none');
  expect((await send(nested(100, { b: 1, note: 1 }))).causes[0]).toBe(
    `${'/next'.repeat(100)}/note type`,
  );
});

test('nor is masking a reply', async () => {
  const give = await replying(ref('Node'), {
    schemas: twoWays('oneOf', { secret: { writeOnly: true } }),
    fields: { 'x-validation': { mask: true } },
  });
  expect((await give(nested(100, { b: 1, secret: 1, more: 1 }))).body).toEqual(
    nested(100, { b: 1 }),
  );
  expect((await give(nested(100, {}))).status).toBe(500);
});

test('nor are unions of unions in the document', async () => {
  const schemas = Object.fromEntries(
    range(40).map((index) => [
      `U${index}`,
      { anyOf: [ref(`U${index + 1}`), ref(`U${index + 1}`)] },
    ]),
  );
  const send = await accepting(ref('U0'), { schemas: { ...schemas, U40: { minimum: 1 } } });
  expect((await send(1)).status).toBe(200);
  expect((await send(0)).status).toBe(400);
});

test('uniqueItems on a hundred thousand objects', async () => {
  const send = await accepting({ uniqueItems: true }, { bodyLimit: '5mb' });
  const items = range(100_000).map((id) => ({ id }));
  expect((await send(items)).status).toBe(200);
  expect((await send([...items, { id: 0 }])).causes).toEqual(['uniqueItems']);
});

test('nor is listing the issues of a member that a schema and its branch both describe', async () => {
  const Node = objectOf(
    { next: ref('Node') },
    { dependentSchemas: { b: objectOf({ next: ref('Node') }) } },
  );
  const send = await accepting(ref('Node'), { schemas: { Node } });
  expect((await send(nested(100, 1))).causes).toEqual([`${'/next'.repeat(100)} type`]);
});

test('operations with equal parameters share one validator', async () => {
  let compiled = 0;
  const counting = { compile: () => ++compiled && (() => true) };
  const pathOf = (index) => {
    const parameters = [{ name: 'q', in: 'query', schema: { type: 'string', 'x-counted': true } }];
    return [`/${index}`, { get: operationOf(`find${index}`, { parameters }) }];
  };
  const { get } = await serve({
    spec: documentOf(Object.fromEntries(range(3).map(pathOf))),
    handlers: { find0: () => 0, find1: () => 1, find2: () => 2 },
    keywords: { 'x-counted': counting },
  });
  await get('/0?q=a');
  const afterFirst = compiled;
  expect([(await get('/1?q=a')).body, (await get('/2?q=a')).body]).toEqual([1, 2]);
  expect(compiled).toBe(afterFirst);
});
