import { describe, expect, test } from 'vitest';
import { documentOf, operationOf } from '../support/documents.js';
import { faultsOf } from './support.js';

const paths = { '/a': { get: operationOf('a') } };
const VERSIONS = {
  'OpenAPI 3': (key, fields) =>
    documentOf(paths, { components: { securitySchemes: { key } }, ...fields }),
  'Swagger 2.0': (key, fields) => ({
    swagger: '2.0',
    info: { title: 'Test', version: '1' },
    paths: { '/a': { get: { responses: { 204: { description: 'Done' } } } } },
    securityDefinitions: { key },
    ...fields,
  }),
};
const security = { key: () => ({ id: 'a' }) };

describe.each(Object.entries(VERSIONS))('in %s', (_, specWith) => {
  test.each([
    [{ type: 'apiKey', in: 'header' }, 'the security scheme "key" needs a "name"'],
    [{ type: 'token' }, 'the security scheme "key" has no known "type"'],
    [null, 'the security scheme "key" has no known "type"'],
    [{ $ref: '#/nothing' }, 'the reference "#/nothing" leads nowhere'],
  ])('the scheme %j is one fault, whatever names it', async (scheme, message) => {
    const required = specWith(scheme, { security: [{ key: [] }] });
    const onlyFault = [expect.stringContaining(message)];
    expect(await faultsOf(required)).toEqual(onlyFault);
    expect(await faultsOf(required, { security })).toEqual(onlyFault);
    expect(await faultsOf(specWith(scheme), { security })).toEqual(onlyFault);
    expect(await faultsOf(specWith(scheme), { monitor: { security: 'key' } })).toEqual(onlyFault);
  });

  test('a verifier for a scheme that is not declared says so', async () => {
    const spec = specWith({ type: 'apiKey', in: 'header', name: 'key' });
    expect(await faultsOf(spec, { security: { kye: security.key } })).toEqual([
      expect.stringContaining('has no security scheme "kye". Did you mean "key"?'),
    ]);
  });
});
