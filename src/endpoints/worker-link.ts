import type { Runtime } from '../core/http/runtime.js';
import type { MetricFamily } from './metric-families.js';
import type { Figures } from './monitor/figures.js';
import type { TrafficBatch } from './monitor/history.js';
import type { PageQuery } from './monitor/page-query.js';

/** Where the monitor and the metrics meet the command, so that they can cover all its workers. */
export interface WorkerLink {
  /** Set by the monitor. Hands on what has been counted so far. */
  flushTraffic?: () => void;
  /** Set by the metrics. Gives those of this process. */
  readMetrics?: () => Promise<MetricFamily[]>;
  /** Set by the command, in a worker. */
  supervisor?: {
    add(batch: TrafficBatch): void;
    figures(query: PageQuery | undefined): Promise<Figures>;
    metrics(): Promise<MetricFamily[]>;
  };
}

const links = new WeakMap<Runtime, WorkerLink>();

export function workerLinkOf(runtime: Runtime): WorkerLink {
  const link = links.get(runtime) ?? {};
  links.set(runtime, link);
  return link;
}
