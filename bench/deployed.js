// Requests a second as people deploy an API: with tokens, Redis, a log, and handlers that wait.
import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { chartOf } from './support/chart.js';
import { startServer, writeDocument } from './support/processes.js';
import { startRedis } from './support/redis-server.js';
import { median, printTable, quartiles, rotated, withSpread } from './support/report.js';
import { ORIGIN, shelf, shopDocument } from './support/shop.js';
import { publicKey, tokenOf, tokenScript } from './support/tokens.js';
import { load, WARM_UP } from './support/wrk.js';

const NAMES = ['specwire', 'fastify-openapi-glue'];

const asSent = (value) => JSON.parse(JSON.stringify(value));
const one = { connections: 256, expected: asSent({ ...shelf[6], price: 19 }) };
const stored = { ...one, path: '/stored/7?currency=eur&copies=2' };
const guarded = { ...stored, headers: { origin: ORIGIN } };
const workloads = {
  deployed: { title: 'As deployed', ...guarded, tokens: 500 },
  wait: { title: 'A handler that waits', ...stored },
  list: { title: 'A list of 100', connections: 256, path: '/books', expected: asSent(shelf) },
  lone: { title: 'One client', ...one, path: '/books/7?currency=eur&copies=2', connections: 1 },
  // More than either server remembers, so each has been forgotten when its turn comes again.
  strangers: { title: 'As deployed, ever new tokens', ...guarded, tokens: 12_000 },
};

const text = (fallback) => ({ type: 'string', default: String(fallback) });
const { values: flags } = parseArgs({
  options: {
    workloads: text(Object.keys(workloads)),
    // A shared machine changes speed within seconds, so many short rounds compare best.
    rounds: text(5),
    seconds: text(1),
    // Two processes of one server can differ by a quarter for as long as they run.
    starts: text(5),
    chart: { type: 'string' },
  },
});
const chosen = flags.workloads.split(',').map((kind) => workloads[kind]);
for (const workload of chosen) workload.script = await tokenScript(workload.tokens ?? 0);

const { redis, url: store } = await startRedis();
const env = { BENCH_STORE: store, BENCH_PUBLIC_KEY: publicKey };
const results = NAMES.map(() => new Map(chosen.map((workload) => [workload, []])));

async function startEntrants() {
  const entrants = [];
  for (const [index, name] of NAMES.entries()) {
    const start = (file, isGuarded) =>
      startServer(`shop/${name}`, writeDocument(file, shopDocument(isGuarded)), {
        env: isGuarded ? env : {},
      });
    const [open, secured] = [await start('open.json', false), await start('guarded.json', true)];
    entrants.push({ open, secured, runs: results[index] });
  }
  return entrants;
}

/** Throws unless the answer is right and, behind a token, every guard is at work. */
async function verify(url, { path, headers, expected, tokens }) {
  const ask = (token) =>
    fetch(url + path, { headers: { ...headers, authorization: `Bearer ${token}` } });
  const token = await tokenOf({ sub: 'ann' });
  const response = await ask(token);
  deepStrictEqual(await response.json(), expected);
  if (!tokens) return;
  strictEqual(response.headers.get('access-control-allow-origin'), ORIGIN);
  ok(response.headers.has('ratelimit') || response.headers.has('x-ratelimit-remaining'));
  strictEqual((await ask(`${token.slice(0, -8)}AAAAAAAA`)).status, 401);
  strictEqual((await ask(await tokenOf({ sub: 'ann', scope: 'openid' }))).status, 403);
}

async function measure({ open, secured, runs }, workload, isWarmUp) {
  const server = workload.tokens ? secured : open;
  const earlier = runs.get(workload);
  const sent = earlier.reduce((sum, run) => sum + run.requests + workload.connections, 0);
  const lua = workload.tokens ? workload.script(sent) : '';
  const before = server.cpuMicroseconds();
  const run = await load(server.url, { ...workload, lua }, isWarmUp ? WARM_UP : flags.seconds);
  earlier.push({ ...run, isWarmUp, cpu: (server.cpuMicroseconds() - before) / run.requests });
  await verify(server.url, workload);
}

for (let start = 1; start <= Number(flags.starts); start++) {
  console.error(`Start ${start} of ${flags.starts}`);
  const entrants = await startEntrants();
  for (let round = 0; round <= Number(flags.rounds); round++) {
    for (const workload of chosen) {
      for (const entrant of rotated(entrants, start + round)) {
        await measure(entrant, workload, round === 0);
      }
    }
  }
  // In an outage specwire counts in memory, which would be faster.
  ok(!entrants[0].secured.hasLogged('The store is unavailable'), 'Not all was counted on Redis');
  await Promise.all(entrants.flatMap(({ open, secured }) => [open.stop(), secured.stop()]));
}
redis.kill('SIGKILL');

const figures = (workload, name) =>
  results.map((runs) => runs.get(workload).flatMap((run) => (run.isWarmUp ? [] : run[name])));

printTable('Requests a second, and microseconds of CPU for each request', [
  ['', ...NAMES, 'Ratio', 'Middle half', 'CPU'],
  ...chosen.map((workload) => {
    const [ours, theirs] = figures(workload, 'perSecond');
    const ratios = ours.map((rate, round) => rate / theirs[round]);
    const range = quartiles(ratios).map((ratio) => ratio.toFixed(2));
    const cpu = figures(workload, 'cpu').map((times) => median(times).toFixed(0));
    const rates = [ours, theirs].map(withSpread);
    return [workload.title, ...rates, median(ratios).toFixed(2), range.join('–'), cpu.join(' / ')];
  }),
]);

if (flags.chart) {
  const panelOf = (workload) => ({
    title: `${workload.title}: requests a second`,
    bars: figures(workload, 'perSecond').map((rates, index) => [NAMES[index], median(rates)]),
  });
  writeFileSync(flags.chart, chartOf(chosen.map(panelOf)));
}
