import type { StoreSettings } from '../../../stores/options.js';
import { html } from '../../html.js';
import type { Workers } from '../figures.js';
import type { Status } from '../health.js';
import type { Report } from '../report.js';
import { counted, duration, rough, span } from './format.js';

export type StoreChoice = Pick<StoreSettings, 'store' | 'onStoreError'>;

interface StatusLine {
  readonly name: string;
  readonly status: Status;
  readonly detail: string;
}

const WORST_FIRST: Status[] = ['DOWN', 'DEGRADED', 'UP'];

/** The health checks, the store and the workers. */
export function statusCards(report: Report, choice: StoreChoice) {
  const { workers } = report;
  const checks = Object.entries(report.checks).map(([name, { status, durationMs, reason }]) => {
    const outcome = { failed: 'failed in', timeout: 'timed out after', passed: 'passed in' };
    return { name, status, detail: `${outcome[reason ?? 'passed']} ${duration(durationMs)}` };
  });
  const noChecks = report.draining
    ? 'None run during a shutdown.'
    : 'None are set in monitor.checks.';
  return html`<section id="parts" class="cards" data-live>
${card('Health checks', checks, checks.length === 0 && noChecks)}
${storeCard(report, choice)}
${workers && card('Workers', workers.running.map(workerLine), workers.ended > 0 && `${counted(workers.ended, 'worker')} ended since the start.`)}
</section>`;
}

/** It never shows the store's address, which may hold a password. */
function storeCard({ degraded, workers }: Report, { store, onStoreError }: StoreChoice) {
  if (store === undefined) {
    const detail = workers ? 'in each worker' : 'in this process';
    return card('Store', [{ name: 'Memory', status: 'UP', detail }], false);
  }
  const name = typeof store !== 'string' && 'throttle' in store ? 'Custom store' : 'Redis';
  if (!degraded.includes('store')) {
    return card('Store', [{ name, status: 'UP', detail: 'available' }], false);
  }
  const limits = onStoreError === 'deny' ? 'answer 503' : 'count in each process';
  const effect = `The cache is not used, limits ${limits}, and idempotency keys get 503.`;
  return card('Store', [{ name, status: 'DEGRADED', detail: 'unavailable' }], effect);
}

function workerLine(worker: Workers['running'][number]): StatusLine {
  const name = `Process ${worker.pid}`;
  if (!worker.answering) return { name, status: 'DOWN', detail: 'not answering' };
  if (worker.draining) return { name, status: 'DEGRADED', detail: 'shutting down' };
  if (worker.degraded.length > 0) {
    return { name, status: 'DEGRADED', detail: `without the ${worker.degraded.join(', ')}` };
  }
  const detail = `up ${span(worker.uptime)}, ${rough(worker.rssBytes / 2 ** 20)} MB`;
  return { name, status: 'UP', detail };
}

function card(title: string, list: StatusLine[], note: string | false) {
  const items = WORST_FIRST.flatMap((wanted) => list.filter(({ status }) => status === wanted)).map(
    ({ name, status, detail }) =>
      html`<li class="${status}"><span>${name}</span> <span>${detail}</span></li>`,
  );
  return html`<article><h3>${title}</h3><ul>${items}</ul>${note && html`<p class="note">${note}</p>`}</article>`;
}
