import { expect, test } from 'vitest';
import { documentOf, operationOf, pathParameter } from '../../support/documents.js';
import { serve } from '../../support/serve.js';
import { accepted, faultsOf, posting } from '../support.js';
import { overlayOf, written } from './support.js';

/** An overlay of the actions that the faults suggest. */
async function suggestedOverlay(spec) {
  const faults = await faultsOf(spec);
  return overlayOf(...faults.map((fault) => JSON.parse(/\{"target".*$/.exec(fault)[0])));
}

const item = (id, schema) => ({
  get: operationOf(id, { parameters: [pathParameter(id, schema)] }),
});

async function reached(spec, ids, paths) {
  const handlers = Object.fromEntries(ids.map((id) => [id, () => ({ id })]));
  const { get } = await serve({ spec, overlays: await suggestedOverlay(spec), handlers });
  return Promise.all(paths.map(async (path) => (await get(path)).body.id));
}

test('ambiguous paths are told apart by their schemas where those differ', async () => {
  const spec = documentOf({
    "/it's/{number}": item('number', { type: 'integer' }),
    "/it's/{name}": item('name'),
    "/it's/{word}": item('word', { enum: ['all'] }),
    "/it's/{twin}": item('twin'),
  });
  const ids = ['number', 'name', 'word'];
  expect(await reached(spec, ids, ["/it's/7", "/it's/seven", "/it's/all"])).toEqual(ids);
});

test.each([
  [{ pattern: '^\\d+$' }, { pattern: '.+' }, '/12', '/ab'],
  [{ type: 'string', minLength: 2, maxLength: 2 }, { type: 'string' }, '/de', '/germany'],
  [{ type: 'string', format: 'date' }, { type: 'integer' }, '/2020-01-01', '/2020'],
])('%j is told from %j', async (one, other, ...paths) => {
  const spec = documentOf({ '/{a}': item('a', one), '/{b}': item('b', other) });
  expect(await reached(spec, ['a', 'b'], paths)).toEqual(['a', 'b']);
});

test('an ambiguous path in another file, or behind a $ref, is left out', async () => {
  const at = written({
    'openapi.json': documentOf(
      { '/{a}': item('a'), '/{b}': { $ref: 'b.json' }, '/{c}': { $ref: '#/x-c' } },
      { 'x-c': item('c') },
    ),
    'b.json': item('b'),
  });
  expect(await reached(at('openapi.json'), ['a'], ['/1'])).toEqual(['a']);
});

test("a dead entry of a discriminator's mapping is left out", async () => {
  const Cat = { properties: { kind: { const: 'cat' } }, required: ['lives'] };
  const discriminator = { propertyName: 'kind', mapping: { cat: 'models/cat.yml' } };
  const oneOf = [{ $ref: '#/components/schemas/Cat' }];
  const spec = posting({ oneOf, discriminator }, { components: { schemas: { Cat } } });
  const cat = { kind: 'cat', lives: 9 };
  const overlays = await suggestedOverlay(spec);
  expect(await accepted(spec, [cat, { kind: 'cat' }], { overlays })).toEqual([cat]);
});

test.each(['type', 'required', 'enum'])(
  "an object in place of a schema's %s is left out",
  async (keyword) => {
    const spec = posting({ [keyword]: { type: 'string' }, minProperties: 1 });
    expect(
      await accepted(spec, [{ a: 1 }, {}], { overlays: await suggestedOverlay(spec) }),
    ).toEqual([{ a: 1 }]);
  },
);
