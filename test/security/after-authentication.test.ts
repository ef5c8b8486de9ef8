import { execFileSync } from 'node:child_process';
import { HttpError, reply } from 'specwire';
import { expect, test } from 'vitest';
import { documentOf, jsonResponse, operationOf } from '../support/documents.js';
import { serve } from '../support/serve.js';

const SECRET = 'k7Qw9-zp41x';
const securitySchemes = {
  bearer: { type: 'http', scheme: 'bearer' },
  header: { type: 'apiKey', in: 'header', name: 'X-Key' },
  query: { type: 'apiKey', in: 'query', name: 'api_key' },
  cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
};
const responses = { 200: jsonResponse(), 401: jsonResponse() };
const spec = documentOf(
  { '/it': { get: operationOf('it', { responses }) } },
  { components: { securitySchemes }, security: [{ bearer: [] }] },
);

async function call(it) {
  const api = await serve({ spec, handlers: { it }, security: { bearer: () => true } });
  const headers = { authorization: `Bearer ${SECRET}` };
  return { ...(await api.get('/it', { headers })), log: JSON.stringify(api.logs) };
}

const own = { 'WWW-Authenticate': 'Own' };

test.each([
  ['thrown', () => Promise.reject(HttpError.unauthorized()), 'Bearer realm="Test"'],
  ['returned', () => reply(401, {}), 'Bearer realm="Test"'],
  ['sent', ({ res }) => res.status(401).json({}), 'Bearer realm="Test"'],
  ['thrown with its own', () => Promise.reject(new HttpError(401, 'No', { headers: own })), 'Own'],
  ['sent with its own', ({ res }) => res.status(401).set(own).json({}), 'Own'],
])("a handler's 401, %s, has a challenge", async (_, handler, challenge) => {
  const { status, headers } = await call(handler);
  expect([status, headers['www-authenticate']]).toEqual([401, challenge]);
});

test.each([
  new Error(`Upstream refused ${SECRET}`),
  Object.assign(new Error('Upstream'), { config: { headers: { Authorization: SECRET } } }),
  new HttpError(502, 'No', { cause: new Error(`Upstream refused ${SECRET}`) }),
])("a credential in a handler's error reaches no log (%#)", async (error) => {
  const { log } = await call(() => Promise.reject(error));
  expect(log).toContain('Upstream');
  expect(log).not.toContain(SECRET);
});

test('an error without a credential is logged whole', async () => {
  const { log } = await call(() => Promise.reject(Object.assign(new Error('No'), { table: 'a' })));
  expect(log).toContain('"table":"a"');
});

test('the built-in logger hides credentials, however a handler logs its request', () => {
  const program = `
    import { createApi } from './dist/index.js';
    const it = (context) => {
      const { log, req, res, headers, cookies } = context;
      const nested = { config: { headers: { Authorization: headers.authorization } } };
      for (const fields of [req, { req, res }, { request: req }, context, headers, { cookies }, nested]) {
        log.info(fields, 'Seen');
      }
      return 1;
    };
    const spec = ${JSON.stringify({ ...spec, security: [{ query: [] }] })};
    const api = await createApi({ spec, handlers: { it }, security: { query: () => true } });
    const { port } = (await api.listen({ port: 0, host: '127.0.0.1' })).address();
    const headers = { authorization: 'Bearer ${SECRET}', 'x-key': '${SECRET}', cookie: 'sid=${SECRET}' };
    await (await fetch('http://127.0.0.1:' + port + '/it?api_key=${SECRET}', { headers })).text();
    await api.close();`;
  const log = String(execFileSync(process.execPath, ['--input-type=module', '-e', program]));
  const lines = log.trim().split('\n');
  expect(lines.filter((line) => JSON.parse(line).msg === 'Seen')).toHaveLength(7);
  expect(log).not.toContain(SECRET);
});
