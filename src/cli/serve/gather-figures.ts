import {
  cumulativePart,
  type MetricFamily,
  mergeFamilies,
} from '../../endpoints/metric-families.js';
import { type Figures, figuresOf, type WorkerState } from '../../endpoints/monitor/figures.js';
import { History } from '../../endpoints/monitor/history.js';
import type { Question } from './figure-messages.js';
import type { Report } from './role.js';
import type { Child } from './supervisor.js';

/** A Kubernetes probe waits one second by default, and a Prometheus scrape ten. */
const POLL_TIMEOUT = { monitor: 500, metrics: 2000 };

/** What was last heard from a worker. */
interface Known {
  state: WorkerState;
  /** False from a poll that it missed until its next word. It is not waited for meanwhile. */
  answering: boolean;
  metrics: MetricFamily[];
  metricsPoll: number;
  /** By poll, what ends the wait for its reply. */
  readonly awaited: Map<number, () => void>;
}

/**
 * In the supervisor: keeps the figures of all workers, so that they outlive each one. Every answer
 * is made from what is kept here, which only grows, so no counter runs backwards.
 */
export class GatheredFigures {
  readonly #history = new History();
  readonly #workers = new Map<Child, Known>();
  #metricsOfEnded: MetricFamily[] = [];
  #ended = 0;
  #polls = 0;

  hear(child: Child, report: Report): void {
    if (report.specwire === 'traffic') this.#history.add(report.batch);
    if (report.specwire === 'question') {
      const { id, question } = report;
      void this.#answer(question).then((answer) => child.send({ specwire: 'answer', id, answer }));
    }
    if (report.specwire !== 'state') return;
    const { state, poll = 0, metrics } = report;
    const known = this.#workers.get(child) ?? this.#follow(child, state);
    known.state = state;
    known.answering = true;
    // Collecting may be asynchronous, so an older reading can arrive after a newer one.
    if (metrics && poll > known.metricsPoll) {
      known.metrics = metrics;
      known.metricsPoll = poll;
    }
    known.awaited.get(poll)?.();
  }

  #follow(child: Child, state: WorkerState): Known {
    const known: Known = {
      state,
      answering: true,
      metrics: [],
      metricsPoll: 0,
      awaited: new Map(),
    };
    this.#workers.set(child, known);
    void child.ended.then(() => {
      this.#workers.delete(child);
      this.#ended++;
      this.#metricsOfEnded = mergeFamilies([this.#metricsOfEnded, cumulativePart(known.metrics)]);
      for (const stopWaiting of known.awaited.values()) stopWaiting();
    });
    return known;
  }

  async #answer(question: Question): Promise<Figures | MetricFamily[]> {
    await this.#poll(question.topic);
    const workers = [...this.#workers.values()];
    if (question.topic === 'metrics') {
      return mergeFamilies([...workers.map(({ metrics }) => metrics), this.#metricsOfEnded]);
    }
    const running = workers.map(({ state, answering }) => ({ ...state, answering }));
    return {
      ...figuresOf(this.#history, question.query),
      workers: { ended: this.#ended, running },
    };
  }

  async #poll(topic: Question['topic']): Promise<void> {
    const poll = ++this.#polls;
    const replies = [...this.#workers].map(async ([child, known]) => {
      if (!known.answering) return;
      let timer: NodeJS.Timeout | undefined;
      known.answering = await new Promise<boolean>((resolve) => {
        known.awaited.set(poll, () => resolve(true));
        timer = setTimeout(resolve, POLL_TIMEOUT[topic], false);
        child.send({ specwire: 'poll', poll, topic });
      });
      clearTimeout(timer);
      known.awaited.delete(poll);
    });
    await Promise.all(replies);
  }
}
