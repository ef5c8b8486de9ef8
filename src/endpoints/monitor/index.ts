import type { Exchange } from '../../core/http/exchange.js';
import { HttpError } from '../../core/http/http-error.js';
import type { Runtime } from '../../core/http/runtime.js';
import { type Answer, type Endpoint, jsonAnswer } from '../../core/http/stage.js';
import type { EndpointGuard } from '../endpoint-guard.js';
import type { SettingsOf } from '../options.js';
import { healthReader, type Status } from './health.js';
import type { StoreChoice } from './page/status-cards.js';
import { pageQueryOf } from './page-query.js';
import { reporter } from './report.js';

export async function monitorEndpoints(
  runtime: Runtime,
  settings: SettingsOf<'monitor'>,
  guard: EndpointGuard | undefined,
  { store, onStoreError }: StoreChoice,
): Promise<Endpoint[]> {
  const scheme =
    settings.security && runtime.document.securitySchemes.get(settings.security.scheme);
  const readHealth = healthReader(runtime, settings);
  const reportOf = await reporter(runtime, settings.co2, guard !== undefined);

  async function monitor(exchange: Exchange): Promise<Answer> {
    const search = new URLSearchParams(/\?(.*)/.exec(exchange.req.url)?.[1]);
    const asset = search.get('asset');
    if (asset === 'script' || asset === 'style') {
      return (await import('./page/index.js')).assetAnswer(asset);
    }
    const wantsPage = exchange.req.accepts('application/json', 'text/html') === 'text/html';
    const query = wantsPage ? pageQueryOf(search) : undefined;
    const [health, isAdmitted] = await Promise.all([readHealth(), admits(guard, exchange)]);
    const report = isAdmitted ? await reportOf(health, query) : { status: health.status };
    exchange.addHeader('vary', 'Accept');
    if (!query) return json(report);
    const { monitorPage } = await import('./page/index.js');
    return monitorPage(httpStatusOf(report), report, query, { scheme, store, onStoreError });
  }

  const live = () => json({ status: 'UP' });
  const ready = async () => json({ status: (await readHealth()).status });
  const folder = settings.path.replace(/\/$/, '');
  return [
    { option: 'monitor', path: settings.path, answer: monitor },
    { option: 'monitor', path: `${folder}/live`, answer: live },
    { option: 'monitor', path: `${folder}/ready`, answer: ready },
  ];
}

/** Probes carry no credentials, and must learn the status even when the verifier is failing. */
async function admits(guard: EndpointGuard | undefined, exchange: Exchange): Promise<boolean> {
  try {
    await guard?.(exchange);
    return true;
  } catch (error) {
    const isRefusal = error instanceof HttpError && error.status < 500;
    if (!isRefusal)
      exchange.log.error({ err: error }, "The monitor's caller could not be verified");
    return false;
  }
}

function json(report: { status: Status }): Answer {
  return jsonAnswer(httpStatusOf(report), report, { 'cache-control': 'no-store' });
}

function httpStatusOf({ status }: { status: Status }): number {
  return status === 'DOWN' ? 503 : 200;
}
