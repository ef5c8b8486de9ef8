import { html } from '../../html.js';
import type { Interval, Series } from '../figures.js';
import { INTERVAL, INTERVALS, intervalAt } from '../history.js';
import { counted, duration, rough, timeOfDay } from './format.js';

/** Each interval is this wide in a drawing, which is then stretched to fit its box. */
const WIDTH = 10;
const HEIGHT = 100;

/** Fades the last bar, whose interval has not ended. */
const RUNNING = html`<rect class="running" x="${(INTERVALS - 1) * WIDTH}" width="${WIDTH}" height="${HEIGHT}"/>`;

export interface Chart {
  readonly pathOf: typeof bars;
  /** By class name, back to front. The first is the highest. */
  readonly layers: Readonly<Record<string, (interval: Interval) => number>>;
  label(value: number): string;
  describe(interval: Interval): string;
}

const perSecond = (value: number) => `${rough(value)}/s`;

export const TRAFFIC: Chart = {
  pathOf: bars,
  layers: { requests: ({ requests, seconds }) => requests / seconds },
  label: perSecond,
  describe: ({ requests }) => counted(requests, 'request'),
};

export const ERRORS: Chart = {
  pathOf: bars,
  layers: {
    client: ({ clientErrors, serverErrors, seconds }) => (clientErrors + serverErrors) / seconds,
    server: ({ serverErrors, seconds }) => serverErrors / seconds,
  },
  label: perSecond,
  describe: ({ requests, clientErrors, serverErrors }) =>
    `${counted(serverErrors, 'server error')} and ${counted(clientErrors, 'client error')} in ${counted(requests, 'request')}`,
};

export const LATENCY: Chart = {
  pathOf: line,
  layers: {
    p99: ({ latencyMs }) => latencyMs.p99,
    p50: ({ latencyMs }) => latencyMs.p50,
    p95: ({ latencyMs }) => latencyMs.p95,
  },
  label: duration,
  describe: ({ latencyMs }) =>
    (['p50', 'p95', 'p99', 'max'] as const)
      .map((name) => `${name} ${duration(latencyMs[name])}`)
      .join(', '),
};

export const P95: Chart = { ...LATENCY, layers: { p95: ({ latencyMs }) => latencyMs.p95 } };

/** A chart without axes, for a row of the table. */
export function sparkline(chart: Chart, series: Series) {
  return drawing(chart, series, peakOf(chart, series));
}

/** A chart with axes, which tells an interval's figures when the pointer rests on it. */
export function fullChart(chart: Chart, series: Series, date: number) {
  const peak = peakOf(chart, series);
  const top = roundedUp(peak);
  const startOf = (at: number) => timeOfDay((intervalAt(date) - INTERVALS + 1 + at) * INTERVAL);
  const tips = series.map(
    (interval, at) =>
      interval !== null &&
      html`<rect x="${at * WIDTH}" width="${WIDTH}" height="${HEIGHT}"><title>${startOf(at)} UTC: ${chart.describe(interval)}</title></rect>`,
  );
  const marks = peak ? [top, top / 2].map(chart.label) : ['', ''];
  const times = [startOf(0), startOf(INTERVALS / 2), timeOfDay(date)];
  const spans = (texts: string[]) => texts.map((text) => html`<span>${text}</span>`);
  return html`<div class="chart"><div class="y">${spans([...marks, '0'])}</div>
${drawing(chart, series, top, tips)}<div class="x">${spans(times)}</div></div>`;
}

function drawing({ pathOf, layers }: Chart, series: Series, top: number, tips?: unknown) {
  const paths = Object.entries(layers).map(([name, read]) => {
    const heights = series.map((interval) => interval && (read(interval) / (top || 1)) * HEIGHT);
    return html`<path class="${name}" d="${pathOf(heights)}"/>`;
  });
  return html`<svg viewBox="0 0 ${INTERVALS * WIDTH} ${HEIGHT}" preserveAspectRatio="none" aria-hidden="true">${paths}${pathOf === bars && RUNNING}${tips}</svg>`;
}

function bars(heights: (number | null)[]): string {
  // One error among thousands must still be seen.
  const bar = (height: number | null, at: number) =>
    height
      ? `M${at * WIDTH + 1} ${HEIGHT}v-${Math.max(3, Math.round(height))}h${WIDTH - 2}V${HEIGHT}z`
      : '';
  return heights.map(bar).join('');
}

/** It has a gap where there were no requests, and a dot for an interval that stands alone. */
function line(heights: (number | null)[]): string {
  const point = (height: number | null, at: number) => {
    if (height === null) return '';
    const xy = `${(at + 0.5) * WIDTH} ${Math.round(HEIGHT - height)}`;
    return typeof heights[at - 1] === 'number' ? `L${xy}` : `M${xy}h0`;
  };
  return heights.map(point).join('');
}

function peakOf({ layers }: Chart, series: Series): number {
  const [highest] = Object.values(layers);
  return Math.max(...series.map((interval) => (interval && highest?.(interval)) ?? 0));
}

/** The next value that is easy to read on an axis, and whose half is too. */
function roundedUp(value: number): number {
  const unit = 10 ** Math.floor(Math.log10(value));
  return unit * ([1, 2, 3, 4, 6, 8].find((factor) => factor * unit >= value) ?? 10);
}
