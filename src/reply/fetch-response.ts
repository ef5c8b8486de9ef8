import type { Exchange } from '../core/http/exchange.js';
import { headerList } from '../core/http/header-list.js';
import { headerRecord, Reply, type ReplyHeaders } from '../core/http/reply.js';
import { essenceOf } from '../core/model/media-type.js';
import { partsOf } from '../core/model/schema/graph.js';
import { intendedTypesOf } from '../core/model/schema/implied-types.js';
import { nextTurn } from '../core/time/real-timers.js';
import type { ReplyEnforcer } from './enforcer.js';
import type { ResponsePlan } from './response-plan.js';
import { collectWhole, rawChunks } from './stream/chunks.js';
import { openSource, type Source } from './stream/source.js';

/** They describe the connection that a response came over (RFC 9110, 7.6.1). */
const HOP_BY_HOP = 'connection keep-alive proxy-connection te trailer upgrade'.split(' ');

/** A source that is ready with more chunks than this is taken for a stream. */
const MAX_READY_CHUNKS = 16;

/** A reply whose body is a fetch `Response`, as one with that response's own body and headers. */
export async function openResponse(
  { status, body: response, headers: added }: Reply<number, Response>,
  plan: ResponsePlan,
  { mode }: ReplyEnforcer,
  exchange: Exchange,
): Promise<Reply> {
  if (response.bodyUsed) throw new TypeError('The body of the Response has been read already');
  if (response.type === 'error') throw new TypeError('Response.error() cannot be sent');
  const own = headersOf(response);
  const cookies = [own['set-cookie'] ?? [], added?.['set-cookie'] ?? []].flat();
  const headers: ReplyHeaders = { ...own, ...added, 'set-cookie': cookies[0] && cookies };
  if (!response.body) return new Reply(status, undefined, headers);
  const source = openSource(response.body);
  const body =
    mode.responses !== 'off' && isCheckedText(String(headers['content-type']), plan)
      ? await collectWhole(source, rawChunks(source), exchange.signal)
      : await bytesIfReady(source);
  const isEmpty = Buffer.isBuffer(body) && body.length === 0 && !plan.response?.content.length;
  return new Reply(status, isEmpty ? undefined : body, headers);
}

function headersOf({ headers, url }: Response): ReplyHeaders {
  const dropped = [...HOP_BY_HOP, ...headerList(headers.get('connection')?.toLowerCase() ?? '')];
  // `fetch` has decompressed what it received, and left the headers as they were.
  if (url && headers.has('content-encoding')) dropped.push('content-encoding', 'content-length');
  return headerRecord([...headers].filter(([name]) => !dropped.includes(name))) ?? {};
}

/** Text is checked only as a whole, and a bare `type: string` is not worth holding a stream for. */
function isCheckedText(contentType: string, plan: ResponsePlan): boolean {
  const type = essenceOf(contentType);
  const schema = plan.named(contentType)?.media.schema;
  if (!schema || !type.startsWith('text/') || type === 'text/event-stream') return false;
  const types = intendedTypesOf(schema);
  if (types.has('object') || types.has('array')) return false;
  const limitsText = partsOf(schema).some(
    (part) =>
      (part.pattern ?? part.minLength ?? part.maxLength ?? part.enum ?? part.const) !== undefined ||
      (part.format ?? 'binary') !== 'binary',
  );
  return limitsText || (types.size > 0 && !types.has('string'));
}

/** Every `Response` has a stream. One that was made of text is sent whole, and so can be cached. */
async function bytesIfReady(source: Source): Promise<Buffer | AsyncIterable<unknown>> {
  const chunks = rawChunks(source);
  const turn = new Promise<void>(nextTurn);
  const reads: ReturnType<typeof chunks.next>[] = [];
  const ready: Uint8Array[] = [];
  while (reads.length < MAX_READY_CHUNKS) {
    const next = chunks.next();
    reads.push(next);
    const read = await Promise.race([next, turn]).catch((error) => {
      source.release();
      throw error;
    });
    if (!read) break;
    if (read.done) return Buffer.concat(ready);
    ready.push(typeof read.value === 'string' ? Buffer.from(read.value) : read.value);
  }
  return {
    [Symbol.asyncIterator]: () => ({
      next: () => reads.shift() ?? chunks.next(),
      async return() {
        source.release();
        return { done: true, value: undefined };
      },
    }),
  };
}
