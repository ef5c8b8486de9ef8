import { promisify } from 'node:util';
import { brotliCompress, constants, gzip } from 'node:zlib';
import { headerList } from '../../core/http/header-list.js';
import type { Logger } from '../../core/http/logger.js';
import type { HostReply, HostRequest } from '../invoke.js';
import { type HttpEvent, kindOf } from './http-event.js';
import { type HttpResult, resultOf } from './http-result.js';

/** The most JSON that a function may return, in bytes. A load balancer takes less than Lambda. */
const LIMITS = { alb: 1_000_000, other: 6 * 2 ** 20 };
/** The most that JSON makes of one byte is `\u0000`. The rest is room for the headers. */
const GREATEST_GROWTH = 8;

const CODINGS = {
  gzip: (body: Buffer) => promisify(gzip)(body),
  br: (body: Buffer) =>
    promisify(brotliCompress)(body, { params: { [constants.BROTLI_PARAM_QUALITY]: 5 } }),
};

/** The result for a reply. If AWS would refuse it for its size, it is compressed. */
export async function fittedResult(
  event: HttpEvent,
  request: HostRequest,
  reply: HostReply,
  { base64Replies, logger }: { base64Replies: boolean; logger: Logger },
): Promise<HttpResult> {
  const kind = kindOf(event);
  const limit = kind === 'alb' ? LIMITS.alb : LIMITS.other;
  const plain = resultOf(event, reply, base64Replies);
  if (reply.body.length * GREATEST_GROWTH <= limit || sizeOf(plain) <= limit) return plain;

  // A mapping template carries only text.
  const mayEncode =
    kind !== 'non-proxy' && reply.status !== 206 && !reply.headers['content-encoding'];
  for (const [coding, compress] of mayEncode ? Object.entries(CODINGS) : []) {
    if (!isAccepted(coding, request.headers['accept-encoding'])) continue;
    const result = resultOf(event, encoded(reply, coding, await compress(reply.body)), true);
    if (sizeOf(result) <= limit) return result;
  }
  const fields = { requestId: reply.headers['x-request-id'], bytes: sizeOf(plain), limit };
  logger.error(fields, 'This reply is larger than AWS allows, so its client will get an error');
  return plain;
}

function sizeOf(result: HttpResult): number {
  return Buffer.byteLength(JSON.stringify(result));
}

/** Without the header, any coding will do (RFC 9110, 12.5.3). */
function isAccepted(coding: string, header = '*'): boolean {
  const listed = headerList(header.toLowerCase()).map((entry) => entry.split(/\s*;\s*/));
  const entry = listed.find(([name]) => name === coding) ?? listed.find(([name]) => name === '*');
  return entry !== undefined && !/^q=0(\.0*)?$/.test(entry[1] ?? '');
}

function encoded(reply: HostReply, coding: string, body: Buffer): HostReply {
  const { etag, vary, 'accept-ranges': ranges, ...others } = reply.headers;
  const headers = {
    ...others,
    ...(etag && { etag: etag.replace(/^"/, 'W/"') }),
    vary: vary ? `${vary}, Accept-Encoding` : 'Accept-Encoding',
    'content-encoding': coding,
    'content-length': String(body.length),
  };
  return { ...reply, headers, body };
}
