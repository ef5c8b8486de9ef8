import fc from 'fast-check';
import { createApi } from 'specwire';
import { expect, onTestFinished, test } from 'vitest';
import { progress } from '../../src/schema/effective/progress.js';
import { documentOf } from '../support/documents.js';
import { accepting, objectOf, replying } from './harness.js';

const range = (length) => Array.from({ length }, (_, index) => index);

/** A union whose branches each tell when they are compiled. */
function counted(keyword, branchOf, length = 300) {
  const compiled = new Set();
  const compile = (index) => compiled.add(index) && (() => true);
  return {
    schema: { [keyword]: range(length).map((index) => ({ ...branchOf(index), 'x-nth': index })) },
    keywords: { 'x-nth': { compile } },
    compiled,
  };
}

const tagged = (index, more) =>
  objectOf({ kind: { const: `k${index}` }, size: { type: 'integer' }, ...more });

test.each([
  ['a tag', tagged, { kind: 'k7' }],
  ['a nested tag', (at) => objectOf({ data: tagged(at) }), { data: { kind: 'k7' } }],
  ['a required name', (at) => ({ required: [`p${at}`] }), { p7: 1 }],
  ['a closed object', (at) => objectOf({ [at]: {} }, { additionalProperties: false }), { 7: 1 }],
  ['a constant', (at) => ({ enum: [at, `${at}`] }), '7'],
  ['a range', (at) => ({ minimum: at, maximum: at + 0.5 }), 7.25],
  ['the first item', (at) => ({ items: tagged(at) }), [{ kind: 'k7' }]],
  ['a union within', (at) => ({ anyOf: [tagged(at), { type: 'null' }] }), { kind: 'k7' }],
])('a value compiles only the branch that %s leaves open', async (_, branchOf, value) => {
  const { schema, keywords, compiled } = counted('oneOf', branchOf);
  const { validate } = await apiOf({ It: schema }, { keywords });
  // The boot has tried each use of the keyword by itself.
  compiled.clear();
  expect(validate('It', value).valid).toBe(true);
  expect([...compiled]).toEqual([7]);
});

test('so do a refusal, a transform and a secret', async () => {
  const more = { note: { 'x-transform': 'trim' }, secret: { writeOnly: true } };
  const { schema, keywords, compiled } = counted('anyOf', (at) => tagged(at, more));
  const send = await accepting(schema, { keywords });
  const give = await replying(schema, { keywords });
  compiled.clear();
  expect((await send({ kind: 'k7', note: ' a ' })).got).toEqual({ kind: 'k7', note: 'a' });
  expect((await send({ kind: 'k8', size: 'x' })).causes).toEqual(['/size type']);
  expect((await give({ kind: 'k9', secret: 1 })).body).toEqual({ kind: 'k9' });
  expect([...compiled].filter((index) => index < 7 || index > 9)).toEqual([]);
});

async function apiOf(schemas, options) {
  const spec = documentOf({}, { components: { schemas } });
  const api = await createApi({ spec, logger: false, ...options });
  onTestFinished(() => api.close());
  return api;
}

const name = fc.constantFrom('a', 'b', 'constructor');
const scalar = fc.constantFrom(null, true, 0, 1, 2.5, '', 'a', 'bcd', '📚');
const plain = { noNullPrototype: true };

const { value } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, fc.array(tie('value'), { maxLength: 2 }), {
    weight: 2,
    arbitrary: fc.dictionary(name, tie('value'), plain),
  }),
}));

const { schema: branch } = fc.letrec((tie) => {
  const inner = tie('schema');
  const several = fc.array(inner, { minLength: 1, maxLength: 3 });
  const keywords = {
    type: fc.constantFrom('object', 'array', 'integer', ['string', 'null'], 'number'),
    const: value,
    enum: fc.array(value, { minLength: 1, maxLength: 3 }),
    minimum: fc.nat(2),
    maximum: fc.nat(2),
    maxLength: fc.nat(2),
    pattern: fc.constantFrom('^a', 'd$'),
    required: fc.uniqueArray(name),
    properties: fc.dictionary(name, inner, plain),
    patternProperties: fc.dictionary(fc.constant('[ab]'), inner, plain),
    additionalProperties: fc.oneof(fc.constant(false), inner),
    readOnly: fc.constant(true),
    writeOnly: fc.constant(true),
    default: scalar,
    items: inner,
    prefixItems: several,
    allOf: several,
    anyOf: several,
    oneOf: several,
    not: inner,
  };
  const entry = fc.oneof(
    ...Object.entries(keywords).map(([key, setting]) => fc.tuple(fc.constant(key), setting)),
    { weight: 5, arbitrary: fc.tuple(fc.constant('properties'), keywords.properties) },
  );
  const composed = fc.array(entry, { minLength: 2, maxLength: 5 }).map(Object.fromEntries);
  const leaf = fc.record({ type: keywords.type, const: scalar }, { requiredKeys: [], ...plain });
  return {
    schema: fc.oneof({ maxDepth: 2, depthSize: 'max' }, leaf, { weight: 5, arbitrary: composed }),
  };
});

const tag = fc.record({ const: scalar, writeOnly: fc.constantFrom(false, false, true) }, plain);
const taggedBranch = fc
  .tuple(branch, tag)
  .map(([rest, a]) => ({ ...rest, properties: { ...rest.properties, a } }));
const someBranch = fc.oneof(branch, taggedBranch);

const union = fc
  .tuple(
    branch,
    fc.constantFrom('anyOf', 'oneOf'),
    fc.array(someBranch, { minLength: 9, maxLength: 12 }),
  )
  .map(([{ properties, maxLength }, keyword, branches]) =>
    JSON.parse(JSON.stringify({ properties, maxLength, [keyword]: branches })),
  );

test('random unions get the results, values and errors of trying every branch', async () => {
  // A reply loses more secrets for each pattern that is passed over, so half the unions have none.
  const withoutPatterns = (one) => JSON.parse(JSON.stringify(one).replace(/"pattern"/g, '"title"'));
  const unions = fc.sample(union, { seed: 1, numRuns: 24 });
  const schemas = { ...unions.map((one, index) => (index % 2 ? one : withoutPatterns(one))) };
  const values = fc.sample(value, { seed: 2, numRuns: 40 });
  const api = await apiOf(schemas);
  const outcomes = () =>
    Object.keys(schemas).flatMap((index) =>
      values.flatMap((sent) =>
        [undefined, 'request', ...(index % 2 ? [] : ['reply'])].map((as) =>
          api.validate(index, sent, { as }),
        ),
      ),
    );
  const found = outcomes();
  const usual = Object.getOwnPropertyDescriptor(progress, 'triesEveryBranch');
  onTestFinished(() => void Object.defineProperty(progress, 'triesEveryBranch', usual));
  Object.defineProperty(progress, 'triesEveryBranch', { get: () => true, set() {} });
  const differs = (outcome, at) => JSON.stringify(outcome) !== JSON.stringify(found[at]);
  expect(outcomes().find(differs)).toBeUndefined();
  const share = found.filter(({ valid }) => valid).length / found.length;
  expect(Math.min(share, 1 - share)).toBeGreaterThan(0.2);
});
