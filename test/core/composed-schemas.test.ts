// Validation, parameters, the mock and MCP tools must all take a composed schema to mean the same.
import { Ajv2020 } from 'ajv/dist/2020.js';
import { describe, expect, test } from 'vitest';
import { marked, serveTools } from '../mcp/client.js';
import { echo, integer, listOf, parameter, recordOf, string } from '../request/echo.js';
import { jsonContent, jsonResponse, operationOf } from '../support/documents.js';
import { serveOne } from '../support/one-operation.js';

const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
const inQuery = (schema) => echo({ parameters: [parameter('query', 'v', schema)] });

async function sampleOf(schema) {
  const responses = { 200: jsonResponse(schema) };
  const { get } = await serveOne(undefined, { responses }, { handlers: {}, unbound: 'mock' });
  const { status, body } = await get('/it');
  expect(status).toBe(200);
  return body;
}

async function toolOf(schemas) {
  const post = operationOf('it', {
    requestBody: jsonContent(ref('Root')),
    responses: { 200: jsonResponse(ref('Root')) },
  });
  const spec = marked({ '/it': { post } }, { components: { schemas } });
  const { tools, call } = await serveTools({ spec, unbound: 'mock' });
  return { ...tools.it, call };
}

describe('unevaluatedItems applies only after the prefixItems of a part', () => {
  const row = {
    type: 'array',
    allOf: [{ prefixItems: [integer] }],
    unevaluatedItems: { type: 'boolean' },
    minItems: 2,
  };

  test('in a parameter', async () => {
    const { seen } = await inQuery(row);
    expect((await seen('/?v=7&v=true')).query.v).toEqual([7, true]);
  });

  test('in the mock', async () => {
    expect(await sampleOf(row)).toEqual([0, true]);
  });
});

describe('unevaluatedProperties describes the other properties', () => {
  const counts = recordOf({ unit: string }, { required: ['n'], unevaluatedProperties: integer });

  test('in a parameter', async () => {
    const { seen } = await inQuery(counts);
    expect((await seen('/?unit=kg&n=2')).query.v).toEqual({ unit: 'kg', n: 2 });
  });

  test('in the mock', async () => {
    expect(await sampleOf(counts)).toEqual({ unit: 'string', n: 0 });
  });
});

describe('without a type', () => {
  test('contains leaves a parameter as text, and checks it if it is repeated', async () => {
    const { seen, refused } = await inQuery({ contains: { const: 'a' } });
    expect((await seen('/?v=b')).query.v).toBe('b');
    expect((await seen('/?v=b&v=a')).query.v).toEqual(['b', 'a']);
    expect(await refused('/?v=b&v=c')).toHaveLength(1);
  });

  test.each([
    [{ items: { const: 'a' } }, ['a']],
    [{ exclusiveMinimum: 4 }, 5],
  ])('the mock takes %j for %j', async (schema, sample) => {
    expect(await sampleOf(schema)).toEqual(sample);
  });
});

describe('only the values that every part allows count', () => {
  test('in the mock', async () => {
    const codes = Array.from({ length: 200 }, (_, n) => `c${n}`);
    expect(await sampleOf({ enum: codes, allOf: [{ enum: ['c150', 'c199'] }] })).toBe('c150');
  });

  test('in the message of a union', async () => {
    const small = { enum: ['s', 'm', 'l'], allOf: [{ enum: ['s', 'xs'] }] };
    const { post } = await inQuery({ anyOf: [small, { const: 'any' }] });
    const [{ message }] = (await post('/?v=l')).body.errors;
    expect(message.match(/"\w+"/g)).toEqual(['"s"', '"any"']);
  });

  test('for an array whose commas were encoded', async () => {
    const list = listOf({ const: 'a' });
    const { seen } = await echo({
      parameters: [parameter('query', 'v', list, { explode: false })],
    });
    expect((await seen('/?v=a%2Ca')).query.v).toEqual(['a', 'a']);
  });
});

test('a tool does not promise a property that patternProperties makes writeOnly', async () => {
  const { call, outputSchema } = await toolOf({
    Root: recordOf(
      { name: string, secret_pin: string },
      {
        required: ['name', 'secret_pin', 'secret_key'],
        patternProperties: { '^secret_': { writeOnly: true } },
      },
    ),
  });
  expect(new Ajv2020().validate(outputSchema, { name: 'a' })).toBe(true);
  const body = { name: 'a', secret_pin: '1', secret_key: '2' };
  expect((await call('it', { body })).structuredContent).toEqual({ name: 'string' });
});

test('a tool names the tags that lead to a branch through a nested union', async () => {
  const discriminator = { propertyName: 'kind' };
  const animal = recordOf({ kind: string }, { required: ['kind'] });
  const { call, inputSchema } = await toolOf({
    Root: { oneOf: [ref('Mammal'), ref('Fish')], discriminator },
    Mammal: { oneOf: [ref('Cat'), ref('Dog')], discriminator },
    Cat: animal,
    Dog: { ...animal },
    Fish: { ...animal },
  });
  expect(inputSchema.properties.body.anyOf[0].properties.kind.description).toMatch(/Cat, Dog$/);
  expect((await call('it', { body: { kind: 'Dog' } })).isError).toBeFalsy();
});
