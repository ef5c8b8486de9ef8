import { rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { documentOf, folderWith, operationOf } from '../../support/documents.js';
import { describeRedis, startRedis } from '../../support/redis.js';
import { documentWith, eventually, projectWith, ROOT } from '../command.js';
import { built } from './built.js';

const SHOP = {
  'openapi.json': JSON.stringify(
    documentOf(
      {
        ...JSON.parse(
          documentWith(['decorated', 'inherited', 'listed', 'router', 'old', 'held', 'broken']),
        ).paths,
        '/private': { get: operationOf('private', { security: [{ key: [] }] }) },
      },
      { components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'key' } } } },
    ),
  ),
  'specwire.config.ts': `export default {
    spec: new URL('./openapi.json', import.meta.url),
    envFile: '.env',
    services: { secret: process.env.SHOP_SECRET as string },
    profiles: { renamed: { name: 'Renamed', docs: '/manual' } },
  };`,
  '.env': 'FROM_FILE=file-of-the-builder\nSPECWIRE_SPEC=spec-of-the-builder.json',
  'api/classes.ts': `import { once } from 'node:events';
    import { Controller, operation } from 'specwire';
    export class Decorated {
      @operation('decorated') get(): string { return this.constructor.name; }
      @operation('held') async held() {
        const stopping = once(process, 'SIGTERM');
        console.log('held');
        await stopping;
        return 'drained';
      }
      @operation('broken') broken(): never {
        throw new Error('on line 12');
      }
    }
    export class Inherited extends Controller {
      inherited() { return this.services.secret; }
    }`,
  'api/registries.ts': `import { apiKeys } from 'specwire';
    const word = await Promise.resolve('awaited');
    export const handlers = { listed: () => word, private: () => 'let in' };
    export const security = { key: apiKeys({ 'a-long-enough-key': { id: 'me' } }) };
    export default function router() { return 'by its own name'; }`,
  'api/old.cjs': `exports.old = () => require('node:path').basename(__dirname);`,
};

test('a built server needs nothing else, and holds nothing of the machine that built it', async () => {
  const project = projectWith(SHOP);
  const build = await built(project, [], {
    SHOP_SECRET: 'secret-of-the-builder',
    SPECWIRE_NAME: 'name-of-the-builder',
    SPECWIRE_PROFILE: 'renamed',
  });
  rmSync(project, { recursive: true });
  expect(build.run.stderr).toMatch(/api\/old\.cjs .*asks where it is/);
  for (const name of build.files()) {
    const text = build.read(name);
    const found = ['of-the-builder', basename(project), ROOT, '../node_modules/', '../../../../'];
    expect(
      found.filter((word) => text.includes(word)),
      name,
    ).toEqual([]);
  }
  const { sources } = JSON.parse(build.read('server.mjs.map'));
  const unused = /^node_modules\/(ioredis|jose|yaml|tsx|esbuild|express-openapi-validator)\//;
  expect(sources).toContain('node_modules/express/lib/application.js');
  expect(sources.filter((name) => unused.test(name))).toEqual([]);

  const server = await build.serve(
    {},
    { cwd: folderWith({ '.env': 'SHOP_SECRET=of the server' }) },
  );
  expect(server.stdout).toContain('Test 1.0.0 is serving 8 operations');
  const bodyOf = async (path, options?) => (await server.get(path, options)).body;
  expect(await bodyOf('/decorated')).toBe('Decorated');
  expect(await bodyOf('/inherited')).toBe('of the server');
  expect(await bodyOf('/listed')).toBe('awaited');
  expect(await bodyOf('/router')).toBe('by its own name');
  expect(await bodyOf('/old')).toBe('api');
  expect((await server.get('/private')).status).toBe(401);
  expect(await bodyOf('/private', { headers: { key: 'a-long-enough-key' } })).toBe('let in');
  for (const file of ['', 'swagger-ui-bundle.js', 'swagger-ui.css', 'openapi.yaml']) {
    expect((await server.get(`/api-docs/${file}`)).status).toBe(200);
  }
  await server.get('/broken');
  await eventually(() => expect(server.stdout).toContain('(api/classes.ts:12:15)'));
  const held = server.get('/held');
  await eventually(() => expect(server.stdout).toContain('held\n'));
  server.child.kill('SIGTERM');
  expect((await held).body).toBe('drained');
  expect((await server.ended).code).toBe(0);

  const other = await build.serve(
    { SPECWIRE_PROFILE: 'renamed', SPECWIRE_WORKERS: '2' },
    { args: ['--base-path', '/v2'], flags: ['--enable-source-maps'] },
  );
  await eventually(() => expect(other.stdout).toMatch(/^Renamed .*\/manual.*workers {2}2/s));
  await other.get('/v2/broken');
  await eventually(() => expect(other.stdout).toContain('api/classes.ts:12:15'));
  other.child.kill('SIGTERM');
  expect((await other.ended).code).toBe(0);
}, 120_000);

test('a setting that the build cannot honour stops the boot, and says what to do', async () => {
  const build = await built(
    projectWith({
      'openapi.json': documentWith(['a']),
      'api/a.js': 'export const a = () => 1;',
      'second/a.js': 'export const a = () => 2;',
      'specwire.config.yaml': 'profiles: { second: { controllers: second } }',
    }),
    ['--no-docs'],
  );
  expect(build.files().filter((name) => name.startsWith('swagger-ui'))).toEqual([]);
  rmSync(join(build.folder, 'optional'), { recursive: true });
  for (const [name, value, message] of [
    ['SPECWIRE_UNBOUND', 'mock', 'built without the mock'],
    ['SPECWIRE_MCP', 'true', 'built without the MCP endpoint'],
    ['SPECWIRE_DOCS', 'true', 'built without Swagger UI'],
    ['SPECWIRE_VALIDATION_ENGINE', 'express-openapi-validator', 'built without the engine'],
    ['SPECWIRE_CONTROLLERS', 'other/api', 'built without the controllers in'],
    ['SPECWIRE_CONTROLLERS', 'api,second', 'is also exported at api/a.js'],
    ['SPECWIRE_SPEC', 'other/openapi.json', 'there is no such file'],
    ['SPECWIRE_STORE', 'redis://127.0.0.1:1', 'need optional/ioredis.cjs beside server.mjs'],
    ['SPECWIRE_METRICS', 'true', 'npm install prom-client'],
    ['SPECWIRE_PROFILE', 'prod', 'there is no profile "prod"'],
  ]) {
    const { code, stderr } = await build.start({ [name]: value }).ended;
    expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(message) });
    expect(stderr).not.toContain('    at ');
  }
  expect((await (await build.serve()).get('/a')).body).toBe(1);
}, 120_000);

test("profiles bring in the parts that they name, and Express's own middleware works", async () => {
  const build = await built(
    projectWith({
      'openapi.json': documentWith(['a']),
      'api/a.js': 'export const a = ({ res }) => res.locals.seen ?? 1;',
      'specwire.config.js': `import express from ${JSON.stringify(join(ROOT, 'node_modules/express/index.js'))};
        const echo = express.Router().post('/echo', express.json(), (req, res) =>
          res.type('json').send([req.body, req.is('json'), req.accepts('json')]));
        export default { middleware: [echo], profiles: {
          mocked: { unbound: 'mock' },
          library: { validation: { engine: 'express-openapi-validator' }, metrics: true, monitor: { co2: true } },
        } };`,
    }),
  );
  rmSync(join(build.folder, 'optional'), { recursive: true });
  const mocked = await build.serve({ SPECWIRE_PROFILE: 'mocked' });
  expect(mocked.stdout).toContain('Mock mode');
  expect((await mocked.get('/a')).status).toBe(200);
  const library = await build.serve({ SPECWIRE_PROFILE: 'library' });
  expect((await library.get('/a')).body).toBe(1);
  expect((await library.get('/metrics')).status).toBe(200);
  expect((await library.get('/monitor')).status).toBe(200);
  const headers = { 'content-type': 'application/json' };
  const echoed = await fetch(`${library.url}/echo`, { method: 'POST', headers, body: '{"a":1}' });
  expect(await echoed.json()).toEqual([{ a: 1 }, 'json', 'json']);
}, 120_000);

test('MCP tools and api.fetch work in a build', async () => {
  const build = await built(
    projectWith({
      'openapi.json': JSON.stringify(
        documentOf({ '/a': { get: operationOf('a', { 'x-mcp': true, summary: 'Ask' }) } }),
      ),
      'specwire.config.yaml': 'mcp: true',
      'api/a.js': `import { createApi } from 'specwire';
        const inner = await createApi({ spec: ${documentWith(['b'])}, handlers: { b: () => 'inner' } });
        export const a = async () => (await inner.fetch(new Request('http://localhost/b'))).json();`,
    }),
  );
  const server = await build.serve();
  const reply = await fetch(`${server.url}/mcp`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', accept: 'application/json, text/event-stream' },
    body: JSON.stringify({
      jsonrpc: '2.0',
      id: 1,
      method: 'tools/call',
      params: { name: 'a', arguments: {} },
    }),
  });
  expect(await reply.text()).toContain('inner');
}, 120_000);

describeRedis('with Redis', () => {
  test('a variable can give the workers a store that the config never named', async () => {
    const redis = await startRedis();
    const build = await built(
      projectWith({
        'openapi.json': documentWith(['a'], { 'x-quota': { allow: 2, window: '1 day' } }),
        'api/a.js': 'export const a = () => 1;',
      }),
    );
    const server = await build.serve({
      SPECWIRE_STORE: redis.url,
      SPECWIRE_STORE_TIMEOUT: '30s',
      SPECWIRE_WORKERS: '2',
    });
    const statuses = [];
    for (let count = 0; count < 3; count++) statuses.push((await server.get('/a')).status);
    expect(statuses).toEqual([200, 200, 429]);
    expect(await redis.call('DBSIZE')).toBeGreaterThan(0);
  }, 120_000);
});
