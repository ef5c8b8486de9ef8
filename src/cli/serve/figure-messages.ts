import type { MetricFamily } from '../../endpoints/metric-families.js';
import type { Figures, WorkerState } from '../../endpoints/monitor/figures.js';
import type { TrafficBatch } from '../../endpoints/monitor/history.js';
import type { PageQuery } from '../../endpoints/monitor/page-query.js';

export type Question = { topic: 'monitor'; query: PageQuery | undefined } | { topic: 'metrics' };

/** What a worker sends so that the monitor and the metrics can cover all workers. */
export type FigureReport =
  | { specwire: 'traffic'; batch: TrafficBatch }
  | { specwire: 'question'; id: number; question: Question }
  /** Sent unasked, and as the reply to the `poll` that it names. */
  | { specwire: 'state'; state: WorkerState; poll?: number; metrics?: MetricFamily[] | undefined };

/** What the supervisor sends for that. Polls are numbered in rising order. */
export type FigureMessage =
  | { specwire: 'poll'; poll: number; topic: Question['topic'] }
  | { specwire: 'answer'; id: number; answer: Figures | MetricFamily[] };
