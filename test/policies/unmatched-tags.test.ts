import { expect, test } from 'vitest';
import { documentOf, operationOf, pathParameter } from '../support/documents.js';
import { serve } from '../support/serve.js';

async function warningsFor(cached, invalidated) {
  const item = {
    parameters: [pathParameter('id')],
    get: operationOf('read', { 'x-cache': { ttl: '1m', tags: cached } }),
    put: operationOf('write', { 'x-invalidates': [invalidated] }),
  };
  const { logs } = await serve({ spec: documentOf({ '/books/{id}': item }), unbound: 'stub' });
  return logs.filter(({ code }) => code === 'unknown_name').map(({ msg }) => msg);
}

test.each([
  ['books', 'books'],
  ['book:{id}', 'book:7'],
  ['book:7', 'book:{id}'],
  ['{id}:pages', 'book:{id}'],
  ['a:{id}:b:{id}', 'a:1:b:2'],
])('a read tagged %s can be cleared by %s', async (cached, invalidated) => {
  expect(await warningsFor([cached], invalidated)).toEqual([]);
});

test.each([
  [[], 'books'],
  [['books'], 'Books'],
  [['book:{id}'], 'book:'],
  [['book:{id}:pages'], 'book:{id}:cover'],
  [['a:{id}:b:{id}'], 'a:1:c:2'],
])('a read tagged %j is never cleared by %s', async (cached, invalidated) => {
  expect(await warningsFor(cached, invalidated)).toEqual([
    expect.stringContaining(`no x-cache has the tag "${invalidated}"`),
  ]);
});

test('the warning has the location of the tag, and the nearest one', async () => {
  expect(await warningsFor(['book:{id}'], 'books:{id}')).toEqual([
    expect.stringMatching(/put\/x-invalidates\/0 .* Did you mean "book:\{id\}"\?$/),
  ]);
});
