import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { folderWith } from '../../support/documents.js';
import { documentWith, eventually, projectWith } from '../command.js';
import { built } from './built.js';

/** Prints what became of the cache, since a server says nothing of it. */
const SPY = `const vm = require('node:vm');
  vm.Script = new Proxy(vm.Script, { construct(Script, [code, options]) {
    const script = new Script(code, options);
    console.log(options.cachedData && !script.cachedDataRejected ? 'cache used' : 'cache ignored');
    return script;
  } });`;

const ONE_CORE = `require('node:os').availableParallelism = () => 1;
  const v8 = require('node:v8');
  const { setFlagsFromString } = v8;
  v8.setFlagsFromString = (flags) => { console.log('flags set'); setFlagsFromString(flags); };`;

test('the cache is used only while it is whole, and of this code and this Node', async () => {
  const project = projectWith({
    'openapi.json': documentWith(['a']),
    'api/a.js': `export const a = () => 'as it was built';`,
  });
  const build = await built(project, [], { NODE_OPTIONS: '--max-old-space-size=3000' });
  const spy = join(folderWith({ 'spy.cjs': SPY }), 'spy.cjs');
  async function outcome(...flags) {
    const server = await build.serve({}, { flags: ['--require', spy, ...flags] });
    const { body } = await server.get('/a');
    server.child.kill('SIGKILL');
    return `${/cache \w+/.exec(server.stdout)}: ${body}`;
  }
  expect(await outcome()).toBe('cache used: as it was built');
  expect(await outcome('--jitless')).toBe('cache ignored: as it was built');

  const file = join(build.folder, 'server.mjs.cache');
  const whole = readFileSync(file);
  const changedAt = (index) => Buffer.from(whole).fill(whole[index] ^ 1, index, index + 1);
  for (const cache of [
    changedAt(whole.length - 1000),
    changedAt(whole.indexOf(process.version) + 1),
    whole.subarray(0, -1000),
    '',
  ]) {
    writeFileSync(file, cache);
    expect(await outcome()).toBe('cache ignored: as it was built');
  }
  rmSync(file);
  expect(await outcome()).toBe('cache ignored: as it was built');

  writeFileSync(file, whole);
  const sameLength = build.read('server.mjs').replace('as it was built', 'edited later on');
  writeFileSync(join(build.folder, 'server.mjs'), sameLength);
  expect(await outcome()).toBe('cache ignored: edited later on');
}, 120_000);

test('cached code does all that a module can', async () => {
  const counter = `export let count = 0; export const add = () => ++count;
    export default await Promise.resolve('the default');`;
  const project = projectWith({
    'openapi.json': documentWith(['imports', 'texts', 'broken']),
    'api/a.js': `import os, { EOL } from 'node:os';
      import word, { add, count } from 'counter';
      import * as whole from 'counter';
      import data from 'counter/data.json' with { type: 'json' };
      const computed = (name) => import(name);
      const tool = { get: () => 'a method' }; tool.import = tool.get;
      export const imports = async () => [
        os.EOL === EOL, word, add(), count, whole.count, data.n, tool.import(),
        (await import('counter')).count, (await import('./_inner.js')).inner,
        (await computed('./later.mjs')).later, import.meta.resolve('./later.mjs'), import.meta.url,
      ];
      export const texts = () => ['it\\'s "\\\\n" \\r\\u2028é', String.raw\`é\\'
\`, /é\\//.source];
      export function broken() { throw new Error('on line 14'); }`,
    'api/_inner.js': `export const inner = await Promise.resolve('bundled');`,
    'node_modules/counter/package.json': '{ "type": "module", "main": "index.js" }',
    'node_modules/counter/index.js': counter,
    'node_modules/counter/data.json': '{ "n": 7 }',
  });
  const build = await built(project, ['--external', 'counter']);
  expect(build.files()).toContain('server.mjs.cache');
  const [from, to] = [project, build.folder].map((folder) => join(folder, 'node_modules/counter'));
  cpSync(from, to, { recursive: true });
  writeFileSync(join(build.folder, 'later.mjs'), `export const later = 'beside the server';`);

  const server = await build.serve({}, { cwd: folderWith() });
  const urlOf = (name) => pathToFileURL(join(build.folder, name)).href;
  expect((await server.get('/imports')).body).toEqual([
    ...[true, 'the default', 1, 1, 1, 7, 'a method', 1, 'bundled', 'beside the server'],
    ...[urlOf('later.mjs'), urlOf('api/a.js')],
  ]);
  expect((await server.get('/texts')).body).toEqual(['it\'s "\\n" \r\u2028é', "é\\'\n", 'é\\/']);
  await server.get('/broken');
  await eventually(() => expect(server.stdout).toMatch(/broken \(api\/a\.js:14:/));
  expect(server.stderr).not.toContain('vm.');
}, 120_000);

test("code that is made at run time can import, and a large boot leaves V8's flags as they were", async () => {
  const ids = Array.from({ length: 800 }, (_, index) => `operation${index}`);
  const build = await built(
    projectWith({
      'openapi.json': documentWith(['a', 'flags', ...ids]),
      'specwire.config.yaml': 'unbound: stub',
      'api/a.js': `import { cachedDataVersionTag } from 'node:v8';
        const load = new Function('name', 'return import(name)');
        export const a = async () => [(await load('./later.mjs')).later, 'import(text)'];
        const atFirst = cachedDataVersionTag();
        export const flags = () => (cachedDataVersionTag() === atFirst ? 'usual' : 'changed');`,
    }),
  );
  writeFileSync(join(build.folder, 'later.mjs'), `export const later = 'beside the server';`);
  const cwd = folderWith({ 'one-core.cjs': ONE_CORE });
  const server = await build.serve({}, { cwd, flags: ['--require', './one-core.cjs'] });
  expect(server.stdout).toContain('flags set');
  await eventually(async () => expect((await server.get('/flags')).body).toBe('usual'));
  expect(server.stderr).toBe('');
  expect((await server.get('/a')).body).toEqual(['beside the server', 'import(text)']);
}, 120_000);
