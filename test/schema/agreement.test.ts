import { Ajv2020 } from 'ajv/dist/2020.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf } from '../support/documents.js';
import { serve } from '../support/serve.js';

const name = fc.constantFrom('a', 'b', 'c');
const scalar = fc.constantFrom(null, true, 0, 1, 2.5, '', 'a', 'bc');
const plain = { noNullPrototype: true };

const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    scalar,
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(name, tie('value'), plain),
  ),
}));

const { schema } = fc.letrec((tie) => {
  const inner = tie('schema');
  const several = fc.array(inner, { minLength: 1, maxLength: 5 });
  const keywords = {
    type: fc.constantFrom('object', 'array', 'integer', ['string', 'null'], 'number'),
    enum: fc.array(value, { minLength: 1, maxLength: 3 }),
    minimum: fc.nat(2),
    maxLength: fc.nat(2),
    minItems: fc.nat(2),
    uniqueItems: fc.boolean(),
    required: fc.uniqueArray(name),
    properties: fc.dictionary(name, inner, plain),
    patternProperties: fc.dictionary(fc.constantFrom('[ab]', 'c'), inner, plain),
    dependentSchemas: fc.dictionary(name, inner, plain),
    additionalProperties: inner,
    propertyNames: inner,
    items: inner,
    prefixItems: several,
    allOf: several,
    anyOf: several,
    oneOf: several,
    not: inner,
    if: inner,
    else: inner,
  };
  const entry = fc.oneof(
    ...Object.entries(keywords).map(([key, setting]) => fc.tuple(fc.constant(key), setting)),
  );
  const composed = fc.array(entry, { minLength: 1, maxLength: 4 }).map(Object.fromEntries);
  return {
    schema: fc.oneof({ maxDepth: 3, depthSize: 'max' }, fc.boolean(), {
      weight: 5,
      arbitrary: composed,
    }),
  };
});

// Parts are merged, inlined and called in many ways here, none of which may change a result.
test('random schemas get the results of Ajv by itself, and a cause for each refusal', async () => {
  const schemas = fc.sample(schema, { seed: 1, numRuns: 200 });
  const values = fc.sample(value, { seed: 2, numRuns: 60 });
  const spec = documentOf({}, { components: { schemas: { ...schemas } } });
  const { api } = await serve({ spec });
  const ajv = new Ajv2020({ strict: false, allErrors: true });
  // Its tracking of evaluated properties throws on some of these, and none of them needs it.
  ajv.opts.unevaluated = false;
  schemas.forEach((tried, index) => {
    const reference = ajv.compile(tried);
    const wrong = values.filter((sent) => {
      const { valid, errors } = api.validate(String(index), sent);
      return valid !== reference(sent) || errors.some(({ code }) => code === 'schema');
    });
    expect(wrong, JSON.stringify(tried)).toEqual([]);
  });
});
