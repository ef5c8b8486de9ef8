import { html } from '../../html.js';
import { type Recent, ROWS_PER_PAGE } from '../figures.js';
import { linkTo, type PageQuery } from '../page-query.js';
import { ERRORS, fullChart, LATENCY, P95, sparkline, TRAFFIC } from './charts.js';
import { count, counted, duration, NONE, percent, rough } from './format.js';

/** The large charts, of all operations or of the chosen one. */
export function overview({ charts, date }: Recent, query: PageQuery) {
  const { operation, series, lastMinute, lastMinuteSeconds, total, decisions } = charts;
  const { requests, serverErrors, clientErrors, latencyMs } = lastMinute;
  const lookups = decisions.cacheHits + decisions.cacheMisses;
  const sinceStart = [
    counted(total.requests, 'request'),
    counted(total.serverErrors, 'server error'),
    counted(total.clientErrors, 'client error'),
    total.requests && `slowest ${duration(total.latencyMs.max)}`,
    lookups && `${percent(decisions.cacheHits, lookups)} cache hits`,
    decisions.rateLimited && `${count(decisions.rateLimited)} rate limited`,
    decisions.quotaExceeded && `${count(decisions.quotaExceeded)} over quota`,
    decisions.overloaded && `${count(decisions.overloaded)} refused while busy`,
  ];
  const latency = (name: 'p50' | 'p95' | 'p99') => (requests ? duration(latencyMs[name]) : NONE);
  const key = (name: string, text: string) => html`<span class="key ${name}">${text}</span>`;
  return html`<section id="overview" data-live>
<div class="heading"><h2>${operation ? operation.id : 'All operations'}</h2>
${operation && html`<code>${operation.route}</code> <a href="${linkTo({ ...query, operation: '' })}">Show all</a>`}
<p>Figures for the last minute, charts for the last ten, in UTC</p></div>
<div class="cards">
<article><h3>Traffic</h3><p><strong>${rough(requests / lastMinuteSeconds)}</strong> requests a second</p>
<p>${key('requests', counted(requests, 'request'))}</p>
${fullChart(TRAFFIC, series, date)}</article>
<article><h3>Errors</h3><p><strong class="${serverErrors > 0 && 'bad'}">${percent(serverErrors, requests)}</strong> server errors</p>
<p>${key('server', `5xx: ${count(serverErrors)}`)} ${key('client', `4xx: ${count(clientErrors)}`)}</p>
${fullChart(ERRORS, series, date)}</article>
<article><h3>Latency</h3><p><strong>${latency('p95')}</strong> at p95</p>
<p>${key('p50', `p50: ${latency('p50')}`)} ${key('p95', 'p95')} ${key('p99', `p99: ${latency('p99')}`)}</p>
${fullChart(LATENCY, series, date)}</article>
</div>
<p class="note">Since the start: ${sinceStart.filter(Boolean).join(', ')}.</p>
</section>`;
}

/** The filter stands outside the part that is refreshed, so that typing is not disturbed. */
export function operations(recent: Recent, query: PageQuery) {
  const none = recent.called ? 'No operation matches.' : 'No operation has been called yet.';
  return html`<section>
<div class="heading"><h2>Operations</h2><p>The last ten minutes</p>
<form id="search" role="search"><input type="search" name="filter" value="${query.filter}" placeholder="Filter by name or path" aria-label="Filter operations" autocomplete="off"></form></div>
<div id="operations" data-live>${recent.rows.length > 0 ? table(recent, query) : html`<p class="empty">${none}</p>`}</div>
</section>`;
}

function table({ rows, page, matching }: Recent, query: PageQuery) {
  const sortable = (sort: PageQuery['sort'], title: string) => {
    const order = sort === 'name' ? 'ascending' : 'descending';
    return html`<th scope="col" aria-sort="${sort === query.sort ? order : 'none'}"><a href="${linkTo({ ...query, sort, page: 1 })}">${title}</a></th>`;
  };
  const first = (page - 1) * ROWS_PER_PAGE;
  const turn = (to: number, title: string) =>
    html`<a href="${linkTo({ ...query, page: to })}">${title}</a>`;
  return html`<table class="operations">
<thead><tr>${sortable('name', 'Operation')}${sortable('requests', 'Requests')}${sortable('5xx', '5xx')}${sortable('4xx', '4xx')}${sortable('latency', 'p95')}
<th scope="col">p99</th><th scope="col">Cache hits<small>since the start</small></th></tr></thead>
<tbody>${rows.map((row) => tableRow(row, query))}</tbody>
</table>
<p class="note pages">${count(first + 1)} to ${count(first + rows.length)} of ${count(matching)}
${page > 1 && turn(page - 1, 'Previous')} ${first + rows.length < matching && turn(page + 1, 'Next')}</p>`;
}

function tableRow(
  { id, route, window, series, decisions }: Recent['rows'][number],
  query: PageQuery,
) {
  const { requests, serverErrors, clientErrors, latencyMs } = window;
  const latency = (value: number) => (requests ? duration(value) : NONE);
  return html`<tr aria-current="${String(id === query.operation)}">
<th scope="row"><a href="${linkTo({ ...query, operation: id })}">${id}</a>${route !== id && html`<code>${route}</code>`}</th>
<td><div>${sparkline(TRAFFIC, series)}<span>${count(requests)}</span></div></td>
<td><div>${sparkline(ERRORS, series)}<span class="${serverErrors ? 'bad' : 'quiet'}">${count(serverErrors)}</span></div></td>
<td class="${clientErrors === 0 && 'quiet'}">${count(clientErrors)}</td>
<td><div>${sparkline(P95, series)}<span>${latency(latencyMs.p95)}</span></div></td>
<td>${latency(latencyMs.p99)}</td>
<td>${percent(decisions.cacheHits, decisions.cacheHits + decisions.cacheMisses)}</td></tr>
`;
}
