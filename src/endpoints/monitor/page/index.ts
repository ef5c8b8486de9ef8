import type { Answer } from '../../../core/http/stage.js';
import type { SecurityScheme } from '../../../core/model/operation.js';
import { html, pageAnswer } from '../../html.js';
import type { Status } from '../health.js';
import type { PageQuery } from '../page-query.js';
import type { Report } from '../report.js';
import { count, rough, span, timeOfDay } from './format.js';
import { operations, overview } from './operations.js';
import { SCRIPT } from './script.js';
import { signInForm } from './sign-in-form.js';
import { type StoreChoice, statusCards } from './status-cards.js';
import { STYLE } from './style.js';

export interface PageSettings extends StoreChoice {
  readonly scheme: SecurityScheme | undefined;
}

const ALLOWED =
  "script-src 'self'; style-src 'self'; connect-src 'self'; form-action 'self'; img-src data:";
const ICON_COLORS = { UP: 'seagreen', DEGRADED: 'orange', DOWN: 'crimson' };

/**
 * Nothing is inline, so a policy that a proxy adds needs only `'self'`. The two files are queries of
 * the page's own path, so they hold under any prefix and take no path from the API.
 */
export function assetAnswer(name: 'script' | 'style'): Answer {
  const [type, body] = name === 'script' ? ['javascript', SCRIPT] : ['css', STYLE];
  const headers = { 'content-type': `text/${type}; charset=utf-8`, 'cache-control': 'no-cache' };
  return { status: 200, headers, body };
}

/** A report that holds only the status gives a page with the status and a way to sign in. */
export function monitorPage(
  httpStatus: number,
  report: Report | { status: Status },
  query: PageQuery,
  settings: PageSettings,
): Answer {
  const { status } = report;
  const full = 'name' in report ? report : undefined;
  const name = full?.name ?? 'Status';
  const icon = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><circle cx="1" cy="1" r="1" fill="${ICON_COLORS[status]}"/></svg>`;
  const page = html`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${name}: ${status}</title>
<link id="icon" rel="icon" href="data:image/svg+xml,${encodeURIComponent(icon)}" data-live>
<link rel="stylesheet" href="?asset=style">
<script type="module" src="?asset=script"></script>
<header>
<div id="status" data-live><h1>${name} <b class="${status}">${status}</b></h1>
${full && html`<p>Version ${full.version}, up for ${span(full.uptime)}.${full.draining && ' Shutting down.'}</p>`}</div>
<p id="updated" data-live>Updated ${timeOfDay(Date.now())} UTC</p>
<button id="pause" hidden>Pause</button>
</header>
<p id="lost" role="alert" hidden>The server is not answering. These are the last figures that it gave.</p>
<main id="${full ? 'figures' : 'status-only'}">${full ? figures(full, query, settings) : signInForm(settings.scheme)}</main>
</html>
`;
  return pageAnswer(httpStatus, page, ALLOWED);
}

function figures(report: Report, query: PageQuery, store: StoreChoice) {
  const { recent, co2 } = report;
  return html`${statusCards(report, store)}
${recent && [overview(recent, query), operations(recent, query)]}
${co2 && html`<p id="emissions" class="note" data-live>About ${rough(co2.grams)} g CO<sub>2</sub>eq for ${count(co2.bytes)} bytes, by the ${co2.model}.</p>`}`;
}
