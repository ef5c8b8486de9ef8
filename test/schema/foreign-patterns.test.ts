import { describe, expect, test } from 'vitest';
import { documentOf, jsonResponse, operationOf } from '../support/documents.js';
import { bootError, recordedLogger, serve } from '../support/serve.js';
import { accepting, objectOf } from './harness.js';

const raw = String.raw;

/** A pattern, a text that it takes, and one that it refuses. */
const TRANSLATED = [
  [raw`\A[a-z]+\z`, 'abc', 'Aabcz'],
  [raw`^\d+\Z`, '12', '12\n'],
  [raw`^\\A\z`, '\\A', ''],
  ['^[[:alpha:]][[:alnum:]_-]*$', 'a1_-', ':]'],
  ['^[^[:space:][:punct:]]+$', 'aé', 'a{'],
  ['^[[:^digit:]][[:^cntrl:]]$', '😀a', '1a'],
  [raw`^\p{Alnum}\P{Digit}[\p{XDigit}.]$`, 'a-f', 'éaf'],
  [raw`^[\p{L}\_\-\ ]+\:$`, 'é_- :', 'p{L}:'],
  [raw`^[\p{L}-.]{2}]$`, 'é-]', '1-]'],
  [raw`^\p{IsLatin}\p{Han}\pN\p{IsAlphabetic}$`, 'a中1ж', 'ж中1a'],
  [raw`^[\p{LD}\p{InBasicLatin}]+$`, 'é!', '€'],
  [raw`^\Qa.b*\E+\x{20ac}\U0001F600\R$`, 'a.b**€😀\r\n', 'axb€😀\n'],
  [raw`\A(?P<year>\d{4})\T\z`, '2020T', '2020'],
  [raw`^\-[[\]]$`, '-[', '-a'],
];

describe.each(['compiled', 'express-openapi-validator'])('under the %s engine', (engine) => {
  const options = { validation: { engine } };

  test.each(TRANSLATED)('%s works as meant', async (pattern, good, bad) => {
    const post = await accepting(objectOf({ a: { type: 'string', pattern } }), options);
    expect((await post({ a: good })).status).toBe(200);
    expect((await post({ a: bad })).status).toBe(400);
  });

  test('a key of patternProperties does too', async () => {
    const patternProperties = { '\\A[[:upper:]]\\z': { type: 'integer' } };
    const post = await accepting({ type: 'object', patternProperties }, options);
    expect((await post({ Ab: 'text' })).status).toBe(200);
    expect((await post({ A: 'text' })).status).toBe(400);
  });

  test.each([
    [raw`^\h+$`, raw`\h`],
    [raw`^\p{javaLowerCase}+$`, raw`\p{javaLowerCase}`],
    ['^[[:nothing:]]+$', '[:nothing:]'],
    ['^[a-z&&[^e]]+$', 'a class within a class'],
    ['^[a-z-[e]]+$', 'a class within a class'],
  ])('%s is reported, and is not read as letters', async (pattern, part) => {
    const { logger, logs } = recordedLogger();
    const post = await accepting(objectOf({ a: { type: 'string', pattern } }), {
      ...options,
      logger,
    });
    expect(JSON.stringify(logs)).toContain(JSON.stringify(`it has ${part},`).slice(1, -1));
    expect((await post({ a: 'abc' })).status).toBe(200);
  });
});

const giving = (pattern) => {
  const responses = { 200: jsonResponse({ type: 'string', pattern }) };
  return { spec: documentOf({ '/': { get: operationOf('get', { responses }) } }), unbound: 'mock' };
};

test('a POSIX class with no class around it is a warning', async () => {
  expect(JSON.stringify((await serve(giving('^[:alpha:]+$'))).logs)).toContain('[[:alpha:]]');
  expect(JSON.stringify((await serve(giving('^[a[:alpha:]]+$'))).logs)).not.toContain('alpha');
});

test('a pattern that is illegal in every syntax stops the boot', async () => {
  expect((await bootError(giving(raw`\A(a\z`))).message).toContain('no ECMAScript');
});

test('the mock writes text for a translated pattern', async () => {
  const { get } = await serve(giving(raw`\A[[:upper:]]{2}\p{Digit}\z`));
  expect((await get('/')).body).toMatch(/^[A-Z]{2}\d$/);
});
