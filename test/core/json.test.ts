import { reply } from 'specwire';
import { expect, test } from 'vitest';
import { accepting, objectOf, replying } from '../schema/harness.js';
import { documentOf, operationOf } from '../support/documents.js';
import { serve } from '../support/serve.js';

const ID = '9007199254740993';
const account = objectOf({ id: { type: 'integer' }, password: { writeOnly: true } });
const asJson = (text) => reply(200, Buffer.from(text), { 'content-type': 'application/json' });

test('only the large integers of a JSON text are kept from rounding', async () => {
  const give = await replying(account);
  const rest = String.raw`"list":[-${ID},1e+300,12],"note":"\\\" ${ID} \\"`;
  const { text } = await give(asJson(`{"id":${ID},"password":"secret",${rest}}`));
  expect(text).toBe(`{"id":${ID},${rest}}`);
});

test('JSON text with millions of escapes keeps its digits and loses its secrets', async () => {
  const give = await replying(objectOf({ rows: { type: 'string', contentSchema: account } }));
  const note = JSON.stringify('\\'.repeat(4_000_000));
  const row = (more) => `{"id":${ID},${more}"note":${note}}`;
  const { status, body } = await give({ rows: `${row('"password":"secret",')}{"password":1}` });
  expect([status, body.rows === `${row('')}{}`]).toEqual([200, true]);
});

test('a mock sends the digits of an example that is written as text', async () => {
  const content = { 'application/json': { schema: account, example: `{"id":${ID}}` } };
  const operation = operationOf('give', { responses: { 200: { description: 'One', content } } });
  const { get } = await serve({ spec: documentOf({ '/': { get: operation } }), unbound: 'mock' });
  expect((await get('/')).text).toBe(`{"id":${ID}}`);
});

test('a schema that a rule returns may have a BigInt for a bound', async () => {
  const send = await accepting(
    { type: 'integer' },
    {
      validation: { bigIntegers: 'bigint' },
      rules: { take: { body: () => ({ maximum: BigInt(ID) }) } },
    },
  );
  expect((await send.text(ID)).got).toBe(BigInt(ID));
  expect((await send.text('9007199254740994')).causes).toEqual(['maximum']);
});

test.each([
  ['9223372036854775807', 200],
  ['9223372036854775808', 500],
])('%s as an int64 in a header or a text reply gives %i', async (digits, status) => {
  const schema = { type: 'integer', format: 'int64' };
  const statusOf = async (declared, result) => {
    const responses = { 200: { description: 'One', ...declared } };
    const spec = documentOf({ '/': { get: operationOf('give', { responses }) } });
    const { get } = await serve({ spec, handlers: { give: () => result } });
    return (await get('/')).status;
  };
  const withHeader = reply(200, undefined, { id: digits });
  expect([
    await statusOf({ headers: { id: { schema } } }, withHeader),
    await statusOf(
      { headers: { id: { content: { 'application/json': { schema } } } } },
      withHeader,
    ),
    await statusOf({ content: { 'text/plain': { schema } } }, digits),
  ]).toEqual([status, status, status]);
});
