import { expect, test } from 'vitest';
import { faultsOf } from '../support.js';
import { OVERLAY, overlayOf, served, written } from './support.js';

const responses = { 200: { description: 'Fine' } };
const byId = (name, type) => ({
  put: {
    operationId: name,
    parameters: [
      { name: 'body', in: 'body', schema: {} },
      { name, in: 'path', required: true, type },
    ],
    responses,
  },
});
const swaggerOf = (paths, fields?) => ({
  swagger: '2.0',
  info: { title: 'Test', version: '1' },
  paths,
  ...fields,
});
const posting = {
  parameters: [{ name: 'body', in: 'body', schema: { $ref: 'book.json' } }],
  responses,
};
const FILES = {
  'swagger.json': swaggerOf(
    { '/books': { $ref: 'books.json' } },
    { definitions: { Book: { $ref: 'book.json' } } },
  ),
  'books.json': { post: posting, put: { ...posting, operationId: 'replace' } },
  'book.json': { type: 'object' },
};

test("overlays and operations change a Swagger 2.0 document in that version's own terms", async () => {
  const { post, put, document } = await served(written(FILES)('swagger.json'), {
    overlays: overlayOf(
      { target: '$.definitions.Book', update: { required: ['title'] } },
      {
        target: "$.paths['/books'].post.parameters",
        update: { name: 'n', in: 'query', type: 'integer' },
      },
    ),
    operations: { replace: { 'x-internal': true } },
  });
  const json = { title: 'a' };
  expect((await post('/books?n=1', { json })).status).toBe(501);
  expect((await post('/books?n=x', { json })).status).toBe(400);
  expect((await put('/books', { json: {} })).status).toBe(400);
  expect(Object.keys(document.paths['/books'])).toEqual(['post']);
  expect(JSON.stringify(document)).not.toMatch(/overlay|file:/);
});

test("a fault is at the overlay's line after the conversion too", async () => {
  const overlay = `${OVERLAY}  - target: $..post.parameters\n    update:\n      name: n\n      in: query\n      type: whole`;
  const at = written({ ...FILES, 'o.yaml': overlay });
  expect(await faultsOf(at('swagger.json'), { overlays: at('o.yaml') })).toEqual([
    expect.stringMatching(/^o.yaml:8:7 .*no type "whole"/),
  ]);
});

test('the actions that its faults suggest fit it', async () => {
  const spec = swaggerOf({
    '/{name}': byId('name', 'string'),
    '/{id}': byId('id', 'integer'),
    '/{twin}': byId('twin', 'string'),
  });
  const actions = (await faultsOf(spec)).map((fault) => JSON.parse(/\{"target".*$/.exec(fault)[0]));
  const { document, warnings } = await served(spec, { overlays: overlayOf(...actions) });
  const ids = Object.values(document.paths).flatMap(({ put }) => put?.operationId ?? []);
  expect([ids, warnings]).toEqual([['name', 'id'], []]);
});
