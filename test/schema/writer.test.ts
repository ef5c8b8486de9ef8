import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createRuntime } from '../../src/core/http/runtime.js';
import { toJson } from '../../src/core/json/index.js';
import { Faults } from '../../src/core/settings/faults.js';
import { readOptions } from '../../src/options.js';
import { createSchemas, Invalid } from '../../src/schema/index.js';
import { loadDocument } from '../../src/spec/index.js';
import { documentOf, jsonResponse } from '../support/documents.js';
import { serveOne } from '../support/one-operation.js';

const RUNS = Number(process.env.WRITER_RUNS ?? 100);

/** Both paths for a schema. The general one gives `undefined` for what it would not send. */
async function pathsOf(schema, mask = false, options = {}) {
  const faults = new Faults();
  const spec = documentOf({}, { components: { schemas: { It: schema } } });
  const settings = readOptions({ spec, ...options }, faults);
  const document = await loadDocument(settings, faults);
  const schemas = createSchemas(createRuntime(document, faults, console), settings);
  const validate = schemas.forReply(document.schemas.get('It'), { mask });
  function general(value) {
    try {
      const result = validate(value);
      return result instanceof Invalid ? undefined : toJson(result);
    } catch {
      return undefined;
    }
  }
  return { general, quick: validate.compileWriter() };
}

class Row {
  id = 1;
  get title() {
    return 'inherited';
  }
}

const NAMES = ['id', 'title', 'secret', '7', '', 'é', '名', 'a"b', 'constructor', '__proto__'];
const text = fc.oneof(
  fc.string({ maxLength: 5 }),
  fc.string({ unit: 'binary', maxLength: 3 }),
  fc.constantFrom(
    'a',
    'ÿ\x7f',
    '\n',
    '\ud800',
    '{"secret":1}',
    '2024-02-30T00:00:00Z',
    '2024-02-29',
  ),
);
const date = fc.oneof(
  fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31') }),
  fc.date(),
  fc.constant(new Date('2024-02-29')),
);
const number = fc.oneof(fc.integer({ min: -2, max: 11 }), fc.integer(), fc.double());
const stray = fc.oneof(
  fc.anything({
    key: fc.constantFrom(...NAMES, 'toJSON'),
    maxDepth: 2,
    withBigInt: true,
    withBoxedValues: true,
    withDate: true,
    withMap: true,
    withNullPrototype: true,
    withSparseArray: true,
  }),
  fc.constantFrom(
    undefined,
    null,
    new Row(),
    () => {},
    { toJSON: () => 'own' },
    Object.assign([1], { toJSON: () => 2 }),
    Object.assign(new Date(0), { toISOString: () => 'own' }),
    Object.defineProperty({}, 'id', { value: 1 }),
  ),
);
const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 12 }, stray);
const some = (fields) =>
  fc.subarray(Object.entries(fields), { maxLength: 1 }).map(Object.fromEntries);

/** Each is a schema, and the values that mostly fit it. */
const { described } = fc.letrec((tie) => {
  const scalar = (type, values, keywords) =>
    some(keywords).map((more) => [{ type, ...more }, values]);
  const list = fc
    .tuple(
      tie('described'),
      some({ minItems: 1, maxItems: 2, uniqueItems: true, items: undefined }),
    )
    .map(([[items, item], more]) => [
      { type: 'array', items, ...more },
      fc.array(mostly(item), { maxLength: 3 }),
    ]);
  const member = fc.tuple(fc.constantFrom(...NAMES), tie('described'), fc.nat(5));
  const object = fc
    .tuple(
      fc.uniqueArray(member, { selector: ([name]) => name, maxLength: 4 }),
      fc.constantFrom(undefined, undefined, false, true, { type: 'string' }, { writeOnly: true }),
      fc.oneof(
        fc.constant({}),
        some({ type: undefined, minProperties: 2, patternProperties: { '^t': false } }),
      ),
    )
    .map(([members, additionalProperties, more]) => {
      const declared = members.map(([name, [one], roll]) => [
        name,
        roll === 0 ? { ...one, writeOnly: true } : one,
      ]);
      const required = members.filter(([, , roll]) => roll % 2 === 0).map(([name]) => name);
      const entries = fc.tuple(
        ...members.map(([name, [, values]]) => mostly(values).map((value) => [name, value])),
      );
      const others = fc.array(fc.tuple(fc.constantFrom(...NAMES), mostly(text)), { maxLength: 1 });
      const properties = Object.fromEntries(declared);
      return [
        { type: 'object', properties, required, additionalProperties, ...more },
        fc
          .tuple(entries, others, fc.nat(7))
          .map(([own, extra, roll]) =>
            Object.fromEntries([...extra, ...(roll % 2 ? own.toReversed() : own.slice(+!roll))]),
          ),
      ];
    });
  const joined = fc
    .tuple(fc.constantFrom('allOf', 'anyOf', 'oneOf'), tie('described'), tie('described'))
    .map(([keyword, [a, ofA], [b, ofB]]) => [
      { [keyword]: [a, b] },
      fc.oneof(
        ofA,
        fc.tuple(ofA, ofB).map(([one, other]) => ({ ...one, ...other })),
      ),
    ]);
  const scalars = fc.oneof(
    scalar('string', text, { minLength: 2, maxLength: 2, pattern: '^\\w', enum: ['a'] }),
    scalar('string', fc.oneof(text, date), { format: 'date', not: { const: 'a' } }),
    some({ maxLength: 24, pattern: '^1' }).map((more) => [
      { type: 'string', format: 'date-time', ...more },
      date,
    ]),
    scalar('integer', number, { minimum: 0, format: 'int32', multipleOf: 2 }),
    scalar(['number', 'null'], fc.option(number), { exclusiveMaximum: 10, const: 1 }),
    scalar('boolean', fc.boolean(), { const: true }),
    scalar('string', text, { contentMediaType: 'application/json' }).map(([one, values]) => [
      { ...one, contentSchema: { properties: { secret: { writeOnly: true } } } },
      values,
    ]),
    fc.constant([{}, fc.oneof(text, stray)]),
  );
  const structures = [list, object, object, joined];
  return { described: fc.oneof({ maxDepth: 3, depthSize: 'medium' }, scalars, ...structures) };
});

test("what the writer gives is the general path's JSON, to the character", async () => {
  const counts = { written: 0, refused: 0 };
  await fc.assert(
    fc.asyncProperty(described, fc.boolean(), fc.nat(), async ([schema, values], mask, seed) => {
      const { general, quick } = await pathsOf(JSON.parse(JSON.stringify(schema)), mask);
      for (const value of fc.sample(mostly(values), { seed, numRuns: 30 })) {
        const [json, expected] = [quick(value), general(value)];
        if (expected === undefined) counts.refused++;
        if (json === undefined) continue;
        counts.written++;
        expect(json, fc.stringify({ schema, value })).toBe(expected);
      }
    }),
    { numRuns: RUNS, endOnFailure: true },
  );
  expect(Math.min(counts.written, counts.refused)).toBeGreaterThan(RUNS * 3);
}, 600_000);

test('dates and numbers are written as JSON.stringify does', async () => {
  const { quick } = await pathsOf({});
  const days = Array.from({ length: 147_000 }, (_, day) => new Date(day * 86_400_001 - 6e12));
  const edges = ['0000-01-01', '0000-02-29', '9999-12-31T23:59:59.999Z'].map((at) => new Date(at));
  const numbers = [0, -0, 9, 10, 999_999_999, 1e9, 2 ** 31 - 1, 2 ** 31, -1, 1e21, 1e-7];
  const all = [days, edges, numbers, 'é'.repeat(1025), { ['n'.repeat(70_000)]: [[], {}] }];
  expect(quick(all) === JSON.stringify(all)).toBe(true);
});

test('a circle, and a reply within a getter, leave the next reply whole', async () => {
  const { quick } = await pathsOf({});
  const circle = { name: '名' };
  circle.self = circle;
  expect(quick(circle)).toBeUndefined();
  const nested = {
    first: 1,
    get second() {
      return quick([2]) ?? 'declined';
    },
  };
  expect(quick(nested)).toBe('{"first":1,"second":"declined"}');
});

test("a user's own date-time format is asked", async () => {
  const formats = { 'date-time': (value) => value.startsWith('1970') };
  const schema = { type: 'string', format: 'date-time' };
  const { quick } = await pathsOf(schema, false, { formats });
  expect([quick(new Date(0)), quick(new Date(2e12))]).toEqual([toJson(new Date(0)), undefined]);
});

test('a busy operation sends and refuses what an idle one does', async () => {
  const properties = {
    id: { type: 'integer', minimum: 1 },
    at: { type: 'string', format: 'date-time' },
    password: { type: 'string', writeOnly: true },
  };
  let id = 1;
  const { get } = await serveOne(() => ({ password: 'x', at: new Date(0), id }), {
    responses: { 200: jsonResponse({ type: 'object', properties }) },
  });
  for (let count = 0; count < 20; count++) {
    expect((await get('/it')).text).toBe('{"at":"1970-01-01T00:00:00.000Z","id":1}');
  }
  id = 0;
  expect((await get('/it')).status).toBe(500);
});
