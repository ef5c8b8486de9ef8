import type { Operation } from '../../core/model/operation.js';
import { own, setOwn } from '../../core/values.js';
import type { HostRequest } from '../invoke.js';
import { takeAddress } from './client-address.js';
import { decodeMapped, type HttpEvent, kindOf, pairsOf } from './http-event.js';
import { urlOf } from './http-url.js';

export function requestOf(
  event: HttpEvent,
  lambdaContext: unknown,
  operations: readonly Operation[],
): HostRequest {
  const method = event.requestContext?.http?.method ?? event.httpMethod ?? 'GET';
  const headers = headersOf(event);
  // A mapping template sees `{}` where a request has no body.
  const isBodyless = kindOf(event) === 'non-proxy' && !headers['content-type'];
  const body = isBodyless ? '' : (event.body ?? '');
  return {
    method,
    url: urlOf(event, operations),
    address: takeAddress(event, headers),
    headers,
    body: Buffer.from(body, event.isBase64Encoded ? 'base64' : 'utf8'),
    id: event.requestContext?.requestId,
    locals: { event, lambdaContext },
  };
}

function headersOf(event: HttpEvent): Record<string, string> {
  const pairs = pairsOf(event.headers, event.multiValueHeaders);
  const headers: Record<string, string> = {};
  for (const pair of pairs) {
    const [written = '', value = ''] =
      kindOf(event) === 'non-proxy' ? pair.map(decodeMapped) : pair;
    const name = written.toLowerCase();
    const earlier = own(headers, name);
    const separator = name === 'cookie' ? '; ' : ', ';
    // The body has arrived whole, however it was sent.
    if (name === 'transfer-encoding' || name === 'expect') continue;
    setOwn(headers, name, earlier === undefined ? value : earlier + separator + value);
  }
  if (event.cookies?.length) headers.cookie = event.cookies.join('; ');
  return headers;
}
