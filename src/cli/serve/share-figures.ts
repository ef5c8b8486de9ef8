import type { Runtime } from '../../core/http/runtime.js';
import { every } from '../../core/time/real-timers.js';
import type { MetricFamily } from '../../endpoints/metric-families.js';
import type { Figures } from '../../endpoints/monitor/figures.js';
import { workerLinkOf } from '../../endpoints/worker-link.js';
import type { FigureMessage, Question } from './figure-messages.js';
import { report } from './role.js';

/** A worker that is killed takes no more than this much of its traffic out of the monitor. */
const REPORT_EVERY = 2000;

/** In a worker: tells the supervisor its figures, and gets those of all workers from there. */
export function shareFigures(runtime: Runtime): void {
  const link = workerLinkOf(runtime);
  if (!link.flushTraffic && !link.readMetrics) return;
  const waiting = new Map<number, (answer: unknown) => void>();
  let asked = 0;

  // It needs no time limit: the supervisor has one, and a worker ends with its supervisor.
  const ask = <Answer>(question: Question) =>
    new Promise<Answer>((resolve) => {
      waiting.set(++asked, resolve as (answer: unknown) => void);
      void report({ specwire: 'question', id: asked, question });
    });

  function tell(reply?: { poll: number; metrics?: MetricFamily[] | undefined }) {
    link.flushTraffic?.();
    const state = {
      pid: process.pid,
      uptime: Math.round(process.uptime()),
      rssBytes: process.memoryUsage.rss(),
      draining: runtime.draining,
      degraded: [...runtime.degraded],
    };
    return report({ specwire: 'state', state, ...reply });
  }

  async function tellWithMetrics(poll: number) {
    const metrics = await link.readMetrics?.().catch((error: unknown) => {
      runtime.logger.error({ err: error }, "This worker's metrics could not be collected");
      return undefined;
    });
    return tell({ poll, metrics });
  }

  link.supervisor = {
    add(batch) {
      if (batch.bytes || batch.operations.length) void report({ specwire: 'traffic', batch });
    },
    figures: (query) => ask<Figures>({ topic: 'monitor', query }),
    metrics: () => ask<MetricFamily[]>({ topic: 'metrics' }),
  };
  process.on('message', (message: FigureMessage | null) => {
    if (message?.specwire === 'poll') {
      const { poll, topic } = message;
      void (topic === 'metrics' ? tellWithMetrics(poll) : tell({ poll }));
    } else if (message?.specwire === 'answer') {
      waiting.get(message.id)?.(message.answer);
      waiting.delete(message.id);
    }
  });
  const stop = every(REPORT_EVERY, tell);
  runtime.closers.push(() => {
    stop();
    void tell();
    // A `collect` of the user's may never end, and must not keep the worker alive.
    const tooLate = new Promise((resolve) => setTimeout(resolve, REPORT_EVERY).unref());
    return Promise.race([tellWithMetrics(Number.MAX_SAFE_INTEGER), tooLate]);
  });
  void tell();
}
