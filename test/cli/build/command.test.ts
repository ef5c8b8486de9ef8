import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { documentWith, launch, projectWith, specwire } from '../command.js';
import { built } from './built.js';

const SMALL = { 'openapi.json': documentWith(['a']), 'api/a.js': 'export const a = () => 1;' };

test.each([
  ['an unbound operation', { 'openapi.json': documentWith(['a', 'b']) }, [], '"b"'],
  [
    "a profile's missing overlay",
    { 'specwire.config.yaml': 'profiles: { prod: { overlays: gone.yaml } }' },
    [],
    'in the profile "prod", there is no such file',
  ],
  [
    'an import that only a request would reach',
    { 'api/a.js': `export const a = () => import('not-installed');` },
    [],
    'Could not resolve "not-installed". Install it',
  ],
  [
    'a warning under --strict',
    { 'api/b.js': 'import.meta.url;' },
    ['--strict'],
    'asks where it is',
  ],
  ['a folder among the controllers', {}, ['--out', 'api/dist'], 'is searched for controllers'],
])('%s stops the build', async (_name, files, args, message) => {
  const project = projectWith({ ...SMALL, ...files });
  const { code, stderr } = await specwire(project, ['build', ...args]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining(message) });
  expect(existsSync(join(project, 'dist'))).toBe(false);
});

test('a build replaces the last one, and nothing of the user', async () => {
  const project = projectWith({ ...SMALL, 'dist/notes.txt': 'mine', 'other/server.mjs': 'mine' });
  expect((await specwire(project, ['build'])).code).toBe(0);
  expect((await specwire(project, ['build', '--no-docs'])).code).toBe(0);
  expect(readdirSync(join(project, 'dist')).sort()).toEqual([
    'notes.txt',
    'optional',
    'server.mjs',
    'server.mjs.cache',
    'server.mjs.map',
  ]);
  expect((await specwire(project, ['build', '--out', 'other'])).stderr).toContain('no build wrote');
  expect(readFileSync(join(project, 'other/server.mjs'), 'utf8')).toBe('mine');
}, 120_000);

test('a native package must be named with --external, and is then loaded from beside the server', async () => {
  const project = projectWith({
    ...SMALL,
    'api/a.js': `import addon from 'addon'; import { name } from 'addon/name.mjs';
      export const a = () => addon.word + name;`,
    'node_modules/addon/index.js': `exports.word = 'native'; exports.load = () => require('./addon.node');`,
    'node_modules/addon/name.mjs': `export const name = ' code';`,
    'node_modules/addon/addon.node': '',
  });
  expect((await specwire(project, ['build'])).stderr).toContain('Build with --external addon');
  const build = await built(project, ['--external', 'addon']);
  expect((await build.start().ended).stderr).toMatch(/Cannot find (package|module) 'addon/);
  const [from, to] = [project, build.folder].map((folder) => join(folder, 'node_modules/addon'));
  cpSync(from, to, { recursive: true });
  expect((await (await build.serve()).get('/a')).body).toBe('native code');
}, 120_000);

test('--target lambda exports a handler, and listens nowhere', async () => {
  const { folder } = await built(projectWith(SMALL), ['--target', 'lambda']);
  const event = {
    version: '2.0',
    rawPath: '/v2/a',
    rawQueryString: '',
    headers: {},
    requestContext: { http: { method: 'GET', path: '/v2/a', sourceIp: '192.0.2.1' } },
  };
  const script = `const { handler } = await import('./server.mjs');
    console.log(JSON.stringify(await handler(${JSON.stringify(event)}, {})));`;
  const { code, stdout } = await launch(
    process.execPath,
    ['--input-type=module', '-e', script],
    folder,
    {
      SPECWIRE_BASE_PATH: '/v2',
    },
  ).ended;
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({ statusCode: 200, body: '1' });
}, 120_000);
