import { describe, expect, test } from 'vitest';
import { accepting, objectOf, ref } from './harness.js';

const text = { type: 'string' };
const number = { type: 'number' };

describe('a discriminator over oneOf', () => {
  const schemas = {
    Disc: objectOf({ radius: number }, { required: ['radius'] }),
    Bar: objectOf({ span: number }, { required: ['span'] }),
    Group: objectOf({ members: { type: 'array', items: ref('Shape') } }),
    Shape: {
      oneOf: [
        ref('Disc'),
        ref('Bar'),
        ref('Group'),
        objectOf({ form: { const: 'dot' }, x: number }),
      ],
      discriminator: { propertyName: 'form', mapping: { disc: ref('Disc').$ref } },
    },
  };

  test('validates only the branch that is named, at any depth', async () => {
    const send = await accepting(ref('Shape'), { schemas });
    expect((await send({ form: 'disc', radius: 1, span: 2 })).status).toBe(200);
    const members = [
      { form: 'Group', members: [{ form: 'Bar', radius: 1 }] },
      { form: 'dot', x: '' },
    ];
    expect((await send({ form: 'Group', members })).causes).toEqual([
      '/members/0/members/0/span required',
      '/members/1/x type',
    ]);
  });

  test('blames the tag when it is missing or unknown', async () => {
    const send = await accepting(ref('Shape'), { schemas });
    expect((await send({ radius: 1 })).causes).toEqual(['/form required']);
    for (const form of ['cone', 'constructor', { toString: 1 }, null]) {
      expect((await send({ form })).causes).toEqual(['/form discriminator']);
    }
    expect((await send('disc')).causes).toEqual(['type']);
  });

  test('falls back on defaultMapping', async () => {
    const discriminator = { propertyName: 'form', defaultMapping: 'Bar' };
    const schema = { oneOf: [ref('Disc'), ref('Bar')], discriminator };
    const send = await accepting(schema, { schemas, openapi: '3.2.0' });
    expect((await send({ span: 1 })).status).toBe(200);
    expect((await send({ form: 'cone' })).causes).toEqual(['/span required']);
  });
});

describe.each([
  ['has a discriminator', { discriminator: { propertyName: 'kind' } }],
  [
    'lists them too',
    { discriminator: { propertyName: 'kind' }, oneOf: [ref('Cat'), ref('Dog'), ref('Kitten')] },
  ],
])('children that extend a parent which %s', (_name, fields) => {
  const schemas = {
    Pet: objectOf(
      { kind: text, name: { 'x-transform': 'escape' } },
      { required: ['kind', 'name'], ...fields },
    ),
    Cat: { allOf: [ref('Pet'), objectOf({ lives: number }, { required: ['lives'] })] },
    Kitten: { allOf: [ref('Cat'), { required: ['mother'] }] },
    Dog: { allOf: [ref('Pet')], required: ['bark'] },
  };

  test('are chosen by the parent', async () => {
    const send = await accepting({ ...ref('Pet'), description: 'Any pet' }, { schemas });
    expect((await send({ kind: 'Cat', name: 'a&b', lives: 9 })).got.name).toBe('a&amp;b');
    expect((await send({ kind: 'Dog' })).causes).toEqual(['/name required', '/bark required']);
    expect((await send({ kind: 'Kitten', name: 'a' })).causes.sort()).toEqual([
      '/lives required',
      '/mother required',
    ]);
    expect((await send({ kind: 'Fish', name: 'a' })).causes).toEqual(['/kind discriminator']);
  });

  test('can be used by themselves', async () => {
    const send = await accepting(ref('Cat'), { schemas });
    expect((await send({ kind: 'Cat', name: 'a', lives: 9 })).status).toBe(200);
    expect((await send({ kind: 'Cat', lives: 9 })).causes).toEqual(['/name required']);
  });
});

test('a union without a discriminator reports the branch that was meant', async () => {
  const send = await accepting({
    oneOf: [
      objectOf({ by: { const: 'card' }, number: text }, { required: ['by', 'number'] }),
      objectOf({ by: { const: 'bank' }, iban: text }, { required: ['by', 'iban'] }),
      { type: 'integer' },
      number,
    ],
  });
  expect((await send({ by: 'bank', number: '1' })).causes).toEqual(['/iban required']);
  expect((await send({})).causes).toEqual(['oneOf']);
  expect((await send(1)).body.detail).toBe(
    'body must match exactly one of its schemas, but matches 2',
  );
  expect((await send('a')).body.detail).toBe('body must be object or number');
});

describe('readOnly', () => {
  const schemas = { Id: { type: 'integer', readOnly: true, default: 0 } };
  const stored = objectOf({ id: ref('Id') });

  test.each([
    ['a sibling of allOf', { allOf: [stored, { required: ['id'] }] }],
    ['the parent of a branch', { ...stored, anyOf: [{ required: ['id'] }] }],
    ['the branches', { required: ['id'], oneOf: [stored, text] }],
    [
      'a nullable union',
      objectOf({ id: { anyOf: [ref('Id'), { type: 'null' }] } }, { required: ['id'] }),
    ],
  ])('in %s is refused, and neither required nor filled in', async (_name, schema) => {
    const send = await accepting(schema, { schemas });
    expect((await send({})).got).toEqual({});
    expect((await send({ id: 1 })).causes).toEqual(['/id readOnly']);
  });

  test('holds through recursion, and where two parts describe one property', async () => {
    const Node = {
      allOf: [stored, objectOf({ next: ref('Node') }), objectOf({ next: { required: ['id'] } })],
    };
    const send = await accepting(ref('Node'), { schemas: { ...schemas, Node } });
    expect((await send({ next: { next: {} } })).status).toBe(200);
    expect((await send({ next: { next: { id: 1 } } })).causes).toEqual(['/next/next/id readOnly']);
  });

  test('does not apply to a parameter', async () => {
    const parameters = [{ name: 'id', in: 'query', required: true, schema: ref('Id') }];
    const send = await accepting({}, { schemas, fields: { parameters } });
    expect((await send({})).causes).toEqual(['/id required']);
    expect((await send({}, '?id=3')).status).toBe(200);
  });
});

describe('defaults', () => {
  test('come only from the branch that passes', async () => {
    const branch = (name) =>
      objectOf({ [`${name}Default`]: { default: name } }, { required: [name] });
    for (const keyword of ['anyOf', 'oneOf']) {
      const send = await accepting({ [keyword]: [branch('a'), branch('b')], not: branch('c') });
      expect((await send({ b: 1 })).got).toEqual({ b: 1, bDefault: 'b' });
    }
  });

  test('follow if and else', async () => {
    const send = await accepting({
      if: { required: ['a'] },
      else: objectOf({ b: { default: 2 } }),
    });
    expect((await send({})).got).toEqual({ b: 2 });
    expect((await send({ a: 1 })).got).toEqual({ a: 1 });
  });

  test('are fresh for each request, and get their own defaults', async () => {
    const options = objectOf({ tags: { default: [] }, size: { default: 1 } }, { default: {} });
    const send = await accepting({ items: objectOf({ options }) });
    (await send([{}])).got[0].options.tags.push('changed');
    expect((await send([{}])).got).toEqual([{ options: { tags: [], size: 1 } }]);
  });

  test('end in a recursive schema', async () => {
    const schemas = { Node: objectOf({ next: ref('Node') }, { default: {} }) };
    expect((await (await accepting(ref('Node'), { schemas }))({})).got).toEqual({ next: {} });
  });

  test('are left out when they break their own schema, and do not stand in for required', async () => {
    const properties = { a: { type: 'string', default: null }, b: { default: 1 } };
    const send = await accepting(objectOf(properties, { required: ['b'] }));
    expect((await send({ b: null })).got).toEqual({ b: null });
    expect((await send({})).causes).toEqual(['/b required']);
  });
});

test('a nullable composition of 3.0 keeps its defaults, readOnly and causes', async () => {
  const Owner = objectOf(
    { id: { readOnly: true }, role: { default: 'user' }, age: number },
    { required: ['id'] },
  );
  const schema = objectOf({ owner: { nullable: true, allOf: [ref('Owner')] } });
  const send = await accepting(schema, { schemas: { Owner }, openapi: '3.0.3' });
  expect((await send({ owner: null })).got).toEqual({ owner: null });
  expect((await send({ owner: {} })).got).toEqual({ owner: { role: 'user' } });
  expect((await send({ owner: { id: 1, age: '' } })).causes).toEqual([
    '/owner/id readOnly',
    '/owner/age type',
  ]);
});

test('a child that is also a branch of its parent needs no discriminator', async () => {
  const child = (name) => ({ allOf: [ref('Pet')], required: [name] });
  const schemas = {
    Pet: { required: ['name'], oneOf: [ref('Cat'), ref('Dog')] },
    Cat: child('lives'),
    Dog: child('bark'),
  };
  for (const entry of ['Pet', 'Cat']) {
    const send = await accepting(ref(entry), { schemas });
    expect((await send({ name: 'a', lives: 1 })).status).toBe(200);
    expect([(await send({ lives: 1 })).status, (await send({ name: 'a' })).status]).toEqual([
      400, 400,
    ]);
  }
});

describe('a discriminator that is only inherited', () => {
  const kindOf = (parent, properties, required) => ({
    allOf: [ref(parent), objectOf(properties, { required })],
  });
  const schemas = {
    Pet: objectOf({ kind: text }, { discriminator: { propertyName: 'kind' } }),
    Cat: kindOf('Pet', { lives: number }),
    Dog: kindOf('Pet', { pack: { ...number, default: 1 } }),
    Puppy: kindOf('Dog', { weeks: number }, ['weeks']),
  };

  test.each(['oneOf', 'anyOf'])('picks the branch of %s', async (keyword) => {
    const send = await accepting({ [keyword]: [ref('Cat'), ref('Dog')] }, { schemas });
    expect((await send({ kind: 'Cat', lives: 9 })).got).toEqual({ kind: 'Cat', lives: 9 });
    expect((await send({ kind: 'Dog' })).got).toEqual({ kind: 'Dog', pack: 1 });
    expect((await send({ kind: 'Cat', lives: 'nine' })).causes).toEqual(['/lives type']);
    expect((await send({ kind: 'Puppy' })).causes).toEqual(['/weeks required']);
  });

  test('leaves the branches to be tried when the tag names none', async () => {
    const send = await accepting({ oneOf: [ref('Cat'), ref('Dog')] }, { schemas });
    expect((await send({ kind: 'Fox', lives: 'nine' })).causes).toEqual([]);
    expect((await send({ kind: 'Fox' })).causes).toEqual(['oneOf']);
  });

  test('leads from a child to the schemas that extend it', async () => {
    const send = await accepting(ref('Dog'), { schemas });
    expect((await send({ kind: 'Puppy' })).causes).toEqual(['/weeks required']);
    expect((await send({ kind: 'Puppy', weeks: 8 })).causes).toEqual([]);
    expect((await send({ kind: 'Dog' })).causes).toEqual([]);
  });
});

describe('a discriminator that stands apart from its union', () => {
  const discriminator = { propertyName: 'kind' };
  const round = { oneOf: [ref('Disc'), ref('Ring')] };
  const schemas = {
    Disc: objectOf({ radius: number }),
    Ring: objectOf({ hole: number }),
    Bar: objectOf({ span: number }),
    Round: { ...round, discriminator },
  };
  const mapping = { Disc: 'Disc', Ring: 'Ring' };

  test.each([
    ['above it', { allOf: [round], discriminator: { ...discriminator, mapping } }],
    ['beside it', { allOf: [objectOf({ kind: text }, { discriminator }), round] }],
    ['on a union around it', { oneOf: [ref('Round'), ref('Bar')], discriminator }],
  ])('%s still picks the branch', async (_where, schema) => {
    const send = await accepting(schema, { schemas });
    expect((await send({ kind: 'Disc', radius: 1 })).causes).toEqual([]);
    expect((await send({ kind: 'Disc', radius: 'one' })).causes).toEqual(['/radius type']);
    expect((await send({ kind: 'Blob' })).status).toBe(400);
  });
});
