// Requests a second for each server, workload and size of document.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { chartOf } from './support/chart.js';
import { documentOf } from './support/document.js';
import { servers, startServer, writeDocument } from './support/processes.js';
import { median, printTable, rotated, withSpread } from './support/report.js';
import { verify, workloads } from './support/workloads.js';
import { load, WARM_UP } from './support/wrk.js';

/** The size of a document changes the cost of routing, and these two show that. */
const ON_EVERY_SIZE = ['get', 'post'];

const text = (fallback) => ({ type: 'string', default: String(fallback) });
const { values: flags } = parseArgs({
  options: {
    servers: text(Object.keys(servers)),
    workloads: text(Object.keys(workloads)),
    sizes: text([10, 1000]),
    rounds: text(9),
    seconds: text(1),
    chart: { type: 'string' },
  },
});
const [names, kinds, sizes] = [flags.servers, flags.workloads, flags.sizes].map((list) =>
  list.split(','),
);

const entrants = [];
for (const name of names) {
  for (const size of sizes) {
    const spec = writeDocument(`${size}.json`, documentOf(Number(size)));
    entrants.push({ name, size, rates: {}, ...(await startServer(name, spec)) });
  }
}

// Round 0 checks the answers and warms each server up on everything; it is not counted.
for (let round = 0; round <= Number(flags.rounds); round++) {
  console.error(round === 0 ? 'Warming up' : `Round ${round}`);
  for (const kind of kinds) {
    const workload = workloads[kind];
    for (const { name, size, url, rates } of rotated(entrants, round)) {
      if (workload.needs && !servers[name].includes(workload.needs)) continue;
      if (size !== sizes[0] && !ON_EVERY_SIZE.includes(kind)) continue;
      if (round === 0) await verify(url, workload);
      const { perSecond } = await load(url, workload, round ? flags.seconds : WARM_UP);
      if (round > 0) rates[kind] = [...(rates[kind] ?? []), perSecond];
      // A slow server still has 32 requests to answer, on the core that the next one needs.
      await verify(url, workload);
    }
  }
}
await Promise.all(entrants.map(({ stop }) => stop()));

const ratesOf = (name, size, kind) =>
  entrants.find((entrant) => entrant.name === name && entrant.size === size)?.rates[kind];
const ratio = (ours, theirs) =>
  ours && theirs ? median(ours.map((rate, round) => rate / theirs[round])).toFixed(2) : '–';
const table = (title, rows, cell) =>
  printTable(title, [
    ['', ...kinds.map((kind) => workloads[kind].title)],
    ...rows.map((row) => [row, ...kinds.map((kind) => cell(row, kind))]),
  ]);

for (const size of sizes) {
  table(`Requests a second, ${size} operations`, names, (name, kind) => {
    const rates = ratesOf(name, size, kind);
    return rates ? withSpread(rates) : '–';
  });
  const rivals = names.filter((name) => name !== 'specwire');
  table(`specwire as a multiple of each, ${size} operations`, rivals, (name, kind) =>
    ratio(ratesOf('specwire', size, kind), ratesOf(name, size, kind)),
  );
  table(
    `Mounted, as a multiple of express-openapi-validator, ${size} operations`,
    ['specwire-mounted'],
    (name, kind) =>
      ratio(ratesOf(name, size, kind), ratesOf('express-openapi-validator', size, kind)),
  );
  table(`As a multiple of its own GET, ${size} operations`, ['specwire'], (name, kind) =>
    ratio(ratesOf(name, size, kind), ratesOf(name, size, 'get')),
  );
}
table(`${sizes.at(-1)} operations as a multiple of ${sizes[0]}`, names, (name, kind) =>
  ratio(ratesOf(name, sizes.at(-1), kind), ratesOf(name, sizes[0], kind)),
);

if (flags.chart) {
  const panelOf = (kind) => ({
    title: `${workloads[kind].title}, ${sizes[0]} operations: requests a second`,
    bars: names.map((name) => [name, median(ratesOf(name, sizes[0], kind))]),
  });
  writeFileSync(flags.chart, chartOf(['get', 'post'].map(panelOf)));
}
