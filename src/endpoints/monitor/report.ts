import type { Runtime } from '../../core/http/runtime.js';
import { workerLinkOf } from '../worker-link.js';
import { type Figures, figuresOf } from './figures.js';
import type { Health } from './health.js';
import { History } from './history.js';
import type { PageQuery } from './page-query.js';
import { Traffic } from './traffic.js';

export type Report = Awaited<ReturnType<Awaited<ReturnType<typeof reporter>>>>;

/** Starts to count, and gives the function that makes the monitor's full report. */
export async function reporter(runtime: Runtime, withCo2: boolean, withInternal: boolean) {
  const link = workerLinkOf(runtime);
  const history = new History();
  const traffic = new Traffic(runtime, withInternal, (batch) =>
    (link.supervisor ?? history).add(batch),
  );
  runtime.observers.push(traffic.observe);
  link.flushTraffic = traffic.flush;
  const estimateCo2 = withCo2 ? await co2Estimator() : undefined;

  async function read(query: PageQuery | undefined): Promise<Figures> {
    if (link.supervisor) return link.supervisor.figures(query);
    traffic.flush();
    return figuresOf(history, query);
  }

  /** With a `query`, it has `recent` instead of `operations`. */
  return async ({ status, checks }: Health, query?: PageQuery) => {
    const { uptime, bytes, totals = [], recent, workers } = await read(query);
    const elsewhere = workers?.running.flatMap((one) => (one.answering ? one.degraded : [])) ?? [];
    const degraded = [...new Set([...runtime.degraded, ...elsewhere])];
    return {
      status: status === 'UP' && degraded.length > 0 ? ('DEGRADED' as const) : status,
      name: runtime.name,
      version: runtime.document.version,
      uptime,
      draining: runtime.draining,
      degraded,
      checks,
      operations: Object.fromEntries(totals.map(operationEntry)),
      co2: estimateCo2?.(bytes),
      workers,
      recent,
    };
  };
}

function operationEntry({ id, total, decisions }: NonNullable<Figures['totals']>[number]) {
  const { cacheHits: hits, cacheMisses: misses, rateLimited, quotaExceeded } = decisions;
  const cache = { hits, misses, hitRate: hits && hits / (hits + misses) };
  const refusals = { rateLimit: rateLimited, quota: quotaExceeded };
  return [id, { ...total, cache, refusals }] as const;
}

async function co2Estimator() {
  // @ts-expect-error The package ships no types.
  const { co2 } = await import('@tgwf/co2');
  const model: { perByte(bytes: number): number } = new co2({ model: 'swd', version: 4 });
  return (bytes: number) => ({
    grams: model.perByte(bytes),
    bytes,
    model: 'Sustainable Web Design Model v4',
  });
}
