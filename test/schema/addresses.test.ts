import { fullFormats } from 'ajv-formats/dist/formats.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documentOf } from '../support/documents.js';
import { serve } from '../support/serve.js';
import { accepting, objectOf } from './harness.js';

const URI_PIECES = ['http:', '//', '/', '[::1]', '[v1.a]', '[1]', ':80', 'u:p@', '?', '#', '%2F'];
const POINTER_PIECES = ['/', '/', '~0', '~1', '~', '#', '0', '12', '%2F'];

/** For each format: what its texts are made of, and the start and the repeated part of a long one. */
const FORMATS = {
  uri: [URI_PIECES, 'data:', 'a/%20'],
  'uri-reference': [URI_PIECES, '?', 'a=b&'],
  'uri-template': [['{a', '{+b', '{,', '}', '}', ',c', ':3', ':0', '*', '/', '%2F'], '{a}', '/bcd'],
  'json-pointer': [POINTER_PIECES, '', '/a~0'],
  'json-pointer-uri-fragment': [POINTER_PIECES, '#', '/a~0'],
  'relative-json-pointer': [POINTER_PIECES, '1', '/a~0'],
  email: [['a@b', 'a@b', '.c', '.c', '.', '-', '@', '+', '_'], 'a@b', '.c'],
};
const names = Object.keys(FORMATS);

function served() {
  const schemas = Object.fromEntries(names.map((format) => [format, { format }]));
  return serve({ spec: documentOf({}, { components: { schemas } }) });
}

test.each(names)('%s gives the results of ajv-formats', async (format) => {
  const { api } = await served();
  const known = fullFormats[format];
  const unit = fc.oneof(
    { weight: 6, arbitrary: fc.constantFrom('a', 'Z', ...FORMATS[format][0]) },
    fc.string({ unit: 'binary-ascii', minLength: 1, maxLength: 1 }),
    fc.constantFrom('"', '%', '\n', 'é', 'K'),
  );
  const texts = fc.sample(fc.string({ unit, maxLength: 7 }), { seed: 1, numRuns: 5000 });
  const valid = texts.filter((text) => (known.test ? known.test(text) : known(text)));
  expect(valid.length).toBeGreaterThan(20);
  expect(texts.filter((text) => api.validate(format, text).valid)).toEqual(valid);
});

test.each(names)('%s validates 20 MB of text', async (format) => {
  const { api } = await served();
  const [, start, repeated] = FORMATS[format];
  const text = start + repeated.repeat(20e6 / repeated.length);
  expect(api.validate(format, text).valid).toBe(true);
  expect(api.validate(format, `${text}~ `).errors.map(({ code }) => code)).toEqual(['format']);
});

test('so does uri under express-openapi-validator', async () => {
  const validation = { engine: 'express-openapi-validator' };
  const schema = objectOf({ link: { type: 'string', format: 'uri' } });
  const send = await accepting(schema, { validation, bodyLimit: '30mb' });
  expect((await send({ link: `data:${'a'.repeat(20e6)}` })).status).toBe(200);
  expect((await send({ link: 'a b' })).causes).toEqual(['/link format']);
});
