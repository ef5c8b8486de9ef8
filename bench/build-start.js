// Milliseconds from the start of the process to its first answer, for what `specwire build` writes,
// beside `specwire serve` and an empty Express app. It needs only `npm run build`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { get } from 'node:http';
import { dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { stringify } from 'yaml';
import { documentOf } from './support/document.js';
import { freePort, scratch } from './support/processes.js';
import { median, printTable, rotated, withSpread } from './support/report.js';

const { values: flags } = parseArgs({
  options: {
    rounds: { type: 'string', default: '11' },
    'built-only': { type: 'boolean' },
  },
});
const KEY = 'a-key-for-the-benchmark';
const root = fileURLToPath(new URL('..', import.meta.url));
const command = join(root, 'dist/cli/main.js');

function projectOf(name, files) {
  const folder = join(scratch, name);
  mkdirSync(join(folder, 'node_modules'), { recursive: true });
  symlinkSync(root, join(folder, 'node_modules/specwire'));
  symlinkSync(join(root, 'node_modules/express'), join(folder, 'node_modules/express'));
  for (const [path, text] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

const empty = projectOf('express', {
  'app.js': `import express from 'express';
express().get('/', (req, res) => res.json({})).listen(process.env.PORT, '127.0.0.1');`,
});

const starter = projectOf('starter', {});
for (const name of ['openapi.yaml', 'api']) {
  cpSync(join(root, name), join(starter, name), { recursive: true });
}

const document = documentOf(1000);
const ids = Object.values(document.paths).flatMap((item) =>
  Object.values(item).map(({ operationId }) => operationId),
);
const large = projectOf('large', {
  'openapi.yaml': stringify(document, { aliasDuplicateObjects: false }),
  'api/books.ts': [
    `import { apiKeys } from 'specwire';`,
    `export const security = { apiKey: apiKeys({ '${KEY}': { id: 'reader' } }) };`,
    `const book = { id: 1, title: 'Emma', author: 'Jane Austen', price: 5, tags: [] };`,
    ...ids.map((id) => `export function ${id}(): object { return book; }`),
  ].join('\n'),
});

const rows = [{ title: 'an empty Express app', cwd: empty, args: ['app.js'], probe: '/' }];
for (const [title, cwd, probe] of [
  ['the starter', starter, '/books'],
  ['1,000 operations', large, '/books/1'],
]) {
  const out = `${cwd}-built`;
  execFileSync(process.execPath, [command, 'build', '--out', out], {
    cwd,
    stdio: 'pipe',
    encoding: 'utf8',
  });
  rows.push({ title: `${title}, built`, cwd: out, args: ['server.mjs'], probe });
  if (flags['built-only']) continue;
  const uncached = `${out}-uncached`;
  cpSync(out, uncached, { recursive: true });
  rmSync(join(uncached, 'server.mjs.cache'));
  rows.push(
    { title: `${title}, built, no code cache`, cwd: uncached, args: ['server.mjs'], probe },
    { title: `${title}, serve`, cwd, args: [command, 'serve'], probe },
  );
}

/** Of all its threads, in milliseconds. Unlike the clock, it holds on a busy machine. */
function processorTimeOf(pid) {
  return readdirSync(`/proc/${pid}/task`)
    .map((thread) => readFileSync(`/proc/${pid}/task/${thread}/schedstat`, 'utf8'))
    .reduce((sum, line) => sum + Number.parseInt(line, 10) / 1e6, 0);
}

async function timeStart({ title, cwd, args, probe }) {
  const port = await freePort();
  const variables = { PORT: port, SPECWIRE_HOST: '127.0.0.1', BOOKSHOP_API_KEY: KEY };
  const startedAt = performance.now();
  const child = spawn('taskset', ['-c', '0', process.execPath, ...args], {
    cwd,
    // A variable such as NODE_EXTRA_CA_CERTS would slow every row alike, and flatter the ratios.
    env: { PATH: process.env.PATH, ...variables, NODE_ENV: 'production' },
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  const exited = once(child, 'exit');
  try {
    let reply;
    while (!reply && child.exitCode === null) {
      const request = get({ host: '127.0.0.1', port, path: probe, agent: false });
      [reply] = await once(request, 'response').catch(() => sleep(2, []));
    }
    const clock = performance.now() - startedAt;
    if (reply?.resume().statusCode !== 200) throw new Error(`${title} did not answer 200`);
    return { clock, processor: processorTimeOf(child.pid) };
  } finally {
    child.kill('SIGKILL');
    await exited;
  }
}

const results = new Map(rows.map((row) => [row, []]));
for (let round = 0; round < Number(flags.rounds); round++) {
  for (const row of rotated(rows, round)) results.get(row).push(await timeStart(row));
}
const timesOf = (row, kind) => results.get(row).map((result) => result[kind]);
const cells = (row, kind) => {
  const times = timesOf(row, kind);
  return [withSpread(times), (median(times) / median(timesOf(rows[0], kind))).toFixed(2)];
};
printTable('Milliseconds to the first answer', [
  ['', 'by the clock', 'times Express', 'processor time', 'times Express'],
  ...rows.map((row) => [row.title, ...cells(row, 'clock'), ...cells(row, 'processor')]),
]);
