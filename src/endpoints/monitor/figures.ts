import { type Decisions, type History, INTERVAL, INTERVALS, intervalAt } from './history.js';
import type { PageQuery } from './page-query.js';
import { type Summary, summaryOf, sumOf, type Tally } from './tally.js';

export const ROWS_PER_PAGE = 50;
const INTERVALS_PER_MINUTE = 60_000 / INTERVAL;

/** What the monitor tells of the traffic. It is plain data, so that the supervisor can send it. */
export interface Figures {
  readonly uptime: number;
  readonly bytes: number;
  /** For the JSON: every operation that has been called. */
  readonly totals?: { id: string; total: Summary; decisions: Decisions }[];
  /** For the page. */
  readonly recent?: Recent;
  readonly workers?: Workers;
}

export interface Workers {
  /** How many have ended since the start. */
  readonly ended: number;
  readonly running: readonly (WorkerState & { readonly answering: boolean })[];
}

export interface WorkerState {
  readonly pid: number;
  readonly uptime: number;
  readonly rssBytes: number;
  readonly draining: boolean;
  readonly degraded: readonly string[];
}

export type Interval = Summary & { readonly seconds: number };
/** Oldest first. The last is still running, and one without requests is `null`. */
export type Series = readonly (Interval | null)[];
export type Recent = ReturnType<typeof recentOf>;

/** Gives what the page shows for `query` or, without one, the totals. */
export function figuresOf(history: History, query: PageQuery | undefined): Figures {
  const { uptime, bytes } = history;
  if (query) return { uptime, bytes, recent: recentOf(history, query) };
  const totals = [...history.operations.values()].map(({ id, total, decisions }) => ({
    id,
    total: summaryOf(total),
    decisions,
  }));
  return { uptime, bytes, totals };
}

type Intervals = readonly (Tally | undefined)[];

const countOf = (name: 'requests' | 'clientErrors' | 'serverErrors') => (intervals: Intervals) =>
  intervals.reduce((sum, tally) => sum + (tally?.[name] ?? 0), 0);

/** The heaviest operation comes first. */
const WEIGHTS: Record<PageQuery['sort'], (intervals: Intervals) => number> = {
  '5xx': countOf('serverErrors'),
  '4xx': countOf('clientErrors'),
  requests: countOf('requests'),
  latency: (intervals) => summaryOf(sumOf(intervals)).latencyMs.p95,
  name: () => 0,
};

function recentOf(history: History, query: PageQuery) {
  const date = Date.now();
  const matching = ranked(history, query, intervalAt(date));
  const page = Math.max(1, Math.min(query.page, Math.ceil(matching.length / ROWS_PER_PAGE)));
  const rows = matching
    .slice((page - 1) * ROWS_PER_PAGE, page * ROWS_PER_PAGE)
    .map(({ operation: { id, route, decisions }, intervals }) => {
      const window = summaryOf(sumOf(intervals));
      return { id, route, decisions, window, series: seriesOf(intervals, date) };
    });

  const chosen = history.operations.get(query.operation);
  const charted = chosen ?? history.all;
  const intervals = charted.until(intervalAt(date));
  const charts = {
    operation: chosen && { id: chosen.id, route: chosen.route },
    series: seriesOf(intervals, date),
    // With the running interval, so that trouble shows at once.
    lastMinute: summaryOf(sumOf(intervals.slice(-INTERVALS_PER_MINUTE - 1))),
    lastMinuteSeconds: Math.max(1, Math.min(history.uptime, 60 + (date % INTERVAL) / 1000)),
    total: summaryOf(charted.total),
    decisions: charted.decisions,
  };
  return { date, charts, rows, page, matching: matching.length, called: history.operations.size };
}

function ranked(history: History, { filter, sort }: PageQuery, interval: number) {
  const words = filter.toLowerCase().split(/\s+/);
  return [...history.operations.values()]
    .filter(({ id, route }) => words.every((word) => `${id} ${route}`.toLowerCase().includes(word)))
    .map((operation) => {
      const intervals = operation.until(interval);
      const requests = sort === 'name' ? 0 : WEIGHTS.requests(intervals);
      return { operation, intervals, weight: WEIGHTS[sort](intervals), requests };
    })
    .sort(
      (a, b) =>
        b.weight - a.weight ||
        b.requests - a.requests ||
        (a.operation.id < b.operation.id ? -1 : 1),
    );
}

function seriesOf(intervals: Intervals, date: number): Series {
  // A rate over the first moments of an interval would be mostly chance.
  const running = Math.max(date % INTERVAL, INTERVAL / 5);
  return intervals.map((tally, at) => {
    const seconds = (at === INTERVALS - 1 ? running : INTERVAL) / 1000;
    return tally?.requests ? Object.assign(summaryOf(tally), { seconds }) : null;
  });
}
