import type { Counter, Gauge } from 'prom-client';
import type { PolicyCounts, Runtime } from '../core/http/runtime.js';
import type { Endpoint } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import { OPTIONS } from '../core/settings/source-location.js';
import type { EndpointGuard } from './endpoint-guard.js';
import { type MetricFamily, withValuesAs } from './metric-families.js';
import { workerLinkOf } from './worker-link.js';

const SECONDS = [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10];

const POLICY_COUNTERS: [keyof PolicyCounts, name: string, help: string][] = [
  ['cacheHits', 'specwire_cache_hits_total', 'Replies served from the cache.'],
  ['cacheMisses', 'specwire_cache_misses_total', 'Replies that the cache did not have.'],
  ['rateLimited', 'specwire_rate_limited_total', 'Requests refused by a rate limit.'],
  ['quotaExceeded', 'specwire_quota_exceeded_total', 'Requests refused by a quota.'],
  ['overloaded', 'specwire_overloaded_total', 'Requests refused by a busy operation.'],
];

/** Serves this API's metrics, then whatever the user keeps in prom-client's default registry. */
export async function metricsEndpoints(
  runtime: Runtime,
  path: string,
  guard: EndpointGuard | undefined,
  namesInternal: boolean,
): Promise<Endpoint[]> {
  // The `catch` also tells a bundler that the package may be absent.
  const prometheus = await import('prom-client').catch(() => undefined);
  if (!prometheus) {
    const message = 'metrics needs a package that is not there. Run: npm install prom-client';
    runtime.faults.error('missing_dependency', message, OPTIONS.at('metrics'));
    return [];
  }
  const registry = new prometheus.Registry();
  measure(runtime, prometheus, registry, ({ id, internal }) =>
    internal && !namesInternal ? '(internal)' : id,
  );
  const link = workerLinkOf(runtime);
  link.readMetrics = async () => {
    const read = [registry, prometheus.register].map((one) => one.getMetricsAsJSON());
    const families = (await Promise.all(read)).flat() as unknown as MetricFamily[];
    return families.map((family) => withValuesAs(String, family));
  };
  const answer: Endpoint['answer'] = async (exchange) => {
    await guard?.(exchange);
    // One text has one format, and the user's choice may be OpenMetrics, for its exemplars.
    const { contentType } = prometheus.register;
    const headers = { 'content-type': contentType, 'cache-control': 'no-store' };
    if (link.supervisor) {
      const ofAllWorkers = registryOf(prometheus, await link.supervisor.metrics());
      ofAllWorkers.setContentType(contentType);
      return { status: 200, headers, body: await ofAllWorkers.metrics() };
    }
    registry.setContentType(contentType);
    const [own, users] = await Promise.all([registry.metrics(), prometheus.register.metrics()]);
    // OpenMetrics allows no blank line, and nothing after its end mark.
    return { status: 200, headers, body: own.replace(/# EOF\n$/, '') + users.trimStart() };
  };
  return [{ option: 'metrics', path, answer }];
}

/** Lets prom-client write out metrics that were read elsewhere. */
function registryOf({ Registry }: typeof import('prom-client'), families: MetricFamily[]) {
  const registry = new Registry();
  for (const family of families) {
    // OpenMetrics renames a counter in place, so `get` must give the object that was registered.
    const metric = { ...withValuesAs(Number, family), get: (): unknown => metric };
    registry.registerMetric(metric as unknown as Gauge);
  }
  return registry;
}

function measure(
  runtime: Runtime,
  { Counter, Gauge, Histogram }: typeof import('prom-client'),
  registry: import('prom-client').Registry,
  labelOf: (operation: Operation) => string,
): void {
  const registers = [registry];
  const called = new Set<Operation>();
  const durations = new Histogram({
    name: 'specwire_request_duration_seconds',
    help: 'Time from the arrival of a request to the end of its reply.',
    labelNames: ['operationId', 'status'],
    buckets: SECONDS,
    registers,
  });
  const bytes = new Counter({
    name: 'specwire_response_bytes_total',
    help: 'Bytes of reply bodies.',
    labelNames: ['operationId'],
    registers,
  });
  runtime.observers.push(({ operation, status, startedAt, bytesSent }) => {
    if (operation) called.add(operation);
    const operationId = operation ? labelOf(operation) : '';
    durations.observe({ operationId, status }, (performance.now() - startedAt) / 1000);
    bytes.inc({ operationId }, bytesSent);
  });

  const collect = (metric: Counter | Gauge, count: keyof PolicyCounts) => {
    metric.reset();
    for (const operation of called) {
      metric.inc({ operationId: labelOf(operation) }, runtime.countsOf(operation)[count]);
    }
  };
  for (const [count, name, help] of POLICY_COUNTERS) {
    new Counter({
      name,
      help,
      labelNames: ['operationId'],
      registers,
      collect() {
        collect(this, count);
      },
    });
  }
  new Gauge({
    name: 'specwire_overdue_calls',
    help: 'Calls that are still running after their timeout.',
    labelNames: ['operationId'],
    registers,
    collect() {
      collect(this, 'overdue');
    },
  });
  new Gauge({
    name: 'specwire_degraded',
    help: '1 while a part, such as the store, is failing.',
    aggregator: 'max',
    registers,
    collect() {
      this.set(runtime.degraded.size > 0 ? 1 : 0);
    },
  });
}
