import type { Exchange } from '../../core/http/exchange.js';
import type { Runtime } from '../../core/http/runtime.js';
import type { Answer, Endpoint, RunMiddleware } from '../../core/http/stage.js';
import { lazy } from '../../core/values.js';
import type { SettingsOf } from '../options.js';
import type { Served } from './as-served.js';
import { ASSETS, loadAssets } from './assets.js';
import { documentFile } from './document.js';
import { popupHeaders } from './oauth-popup.js';
import { docsPage, MISSING_ASSETS, missingAssetsPage, START_SCRIPT } from './page.js';

/** The page, its files and the document, each by its name below the docs' path. */
export function docsSite(
  runtime: Runtime,
  settings: SettingsOf<'docs'>,
  served: Served,
  trustsProxy: boolean,
  runMiddleware: RunMiddleware,
): Endpoint['answer'] {
  const json = documentFile('json', runtime.document, served);
  const yaml = documentFile('yaml', runtime.document, served);
  const popup = popupHeaders(served.read);
  const assets = lazy(() => {
    const serve = loadAssets(runMiddleware);
    if (!serve) runtime.logger.error(MISSING_ASSETS);
    return { serve };
  });

  /** What stands before the API's paths in the client's URLs. */
  function prefixOf(exchange: Exchange): string {
    const { req, search } = exchange;
    const seenByPage = new URLSearchParams(search).get('prefix');
    if (seenByPage !== null) return asPath(seenByPage);
    if (!trustsProxy) return asPath(req.baseUrl ?? '');
    exchange.addHeader('vary', 'X-Forwarded-Prefix');
    const forwarded = String(req.headers['x-forwarded-prefix'] ?? '').split(/ *, */);
    return asPath([...forwarded, req.baseUrl ?? ''].join('/'));
  }

  return (exchange) => {
    const name = exchange.path.slice(settings.path.length).replace(/^\//, '');
    switch (name) {
      case '':
      case 'index.html': {
        const lastSegment = exchange.req.originalUrl.split('?')[0]?.split('/').at(-1);
        const folder = name === '' && lastSegment ? `./${lastSegment}/` : './';
        if (!assets().serve) return missingAssetsPage(folder);
        popup.forPage(exchange);
        return docsPage(runtime, settings, folder, prefixOf(exchange));
      }
      case 'openapi.json':
        return json(exchange, prefixOf(exchange));
      case 'openapi.yaml':
        return yaml(exchange, prefixOf(exchange));
      case 'start.js':
        return textFile('text/javascript', START_SCRIPT);
      case 'custom.css':
        return textFile('text/css', `body { margin: 0 }\n${settings.customCss}`);
      default:
        if (name === 'oauth2-redirect.html') popup.forRedirect(exchange);
        return ASSETS.has(name) ? assets().serve?.(name, exchange) : undefined;
    }
  };
}

/** Whatever a client sent, the result is a path on this host that needs no quoting. */
function asPath(text: string): string {
  const encode = (run: string) => Buffer.from(run).toString('hex').replace(/../g, '%$&');
  const segments = text.split('/').filter(Boolean);
  return segments.map((segment) => `/${segment.replace(/[^\w.~%@=+$-]+/g, encode)}`).join('');
}

function textFile(type: string, body: string): Answer {
  const headers = { 'content-type': `${type}; charset=utf-8`, 'cache-control': 'no-cache' };
  return { status: 200, headers, body };
}
