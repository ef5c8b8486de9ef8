import { contentsOf } from '../core/collections.js';
import type { Exchange } from '../core/http/exchange.js';
import type { Reply } from '../core/http/reply.js';
import type { Answer } from '../core/http/stage.js';
import { isRange } from '../core/model/media-type.js';
import { quote } from '../core/settings/suggest.js';
import { type Awaitable, isPromise } from '../core/values.js';
import { type BodyKind, isBlob, kindOf, saysNothing } from './body-kind.js';
import type { ReplyEnforcer } from './enforcer.js';
import { encodeHeaders, type WireHeaders } from './headers/encode.js';
import type { Representation } from './representations/representation.js';
import type { ResponsePlan } from './response-plan.js';
import { openSource } from './stream/source.js';

const WITHOUT_BODY = [204, 205, 304];

/** Checks and encodes any reply. A stream that will not be sent is released. */
export function answerFor(
  reply: Reply,
  plan: ResponsePlan,
  enforcer: ReplyEnforcer,
  exchange: Exchange,
): Awaitable<Answer> {
  const { status } = reply;
  const body = contentsOf(reply.body);
  const kind = kindOf(body);
  let headers: WireHeaders;
  let representation: Representation | undefined;
  let isLabelled: boolean;
  try {
    headers = reply.headers
      ? encodeHeaders(reply.headers, plan.declaredHeaders, plan.concealHeader)
      : {};
    isLabelled = headers['content-type'] !== undefined;
    if (!plan.response) enforcer.reportStatus(exchange, status);
    if (hasBody(status, body, plan)) {
      representation = represent(kind, body, headers, plan, enforcer, exchange);
    } else {
      checkEmptiness(status, headers, plan, enforcer, exchange);
    }
    if (plan.variesByAccept) headers.vary = withAccept(headers.vary);
    plan.checkHeaders?.(headers, exchange);
  } catch (error) {
    release(kind, body);
    throw error;
  }
  if (!representation) {
    release(kind, body);
    return { status, headers, body: undefined };
  }
  if (kind === 'items' || kind === 'byteStream') checkLength(headers);
  const encoded = representation.encode({ status, kind, body, headers, isLabelled }, exchange);
  return isPromise(encoded)
    ? encoded.then((body) => ({ status, headers, body }))
    : { status, headers, body: encoded };
}

function hasBody(status: number, body: unknown, plan: ResponsePlan): boolean {
  if (body === undefined || WITHOUT_BODY.includes(status)) return false;
  return plan.representations.length > 0 || !saysNothing(body, status);
}

function checkEmptiness(
  status: number,
  headers: WireHeaders,
  plan: ResponsePlan,
  enforcer: ReplyEnforcer,
  exchange: Exchange,
): void {
  const [declared] = plan.representations;
  if (enforcer.operation.method !== 'HEAD') {
    delete headers['content-type'];
    if (status !== 304) delete headers['content-length'];
    if (declared && !WITHOUT_BODY.includes(status)) {
      enforcer.report(
        exchange,
        `it has no body, but status ${status} declares one`,
        declared.media.where,
      );
    }
  } else if (declared && !isRange(declared.media.type)) {
    headers['content-type'] ??= declared.media.declaredAs;
  }
}

/** Finds how the body is to be sent, and labels it. */
function represent(
  kind: BodyKind,
  body: unknown,
  headers: WireHeaders,
  plan: ResponsePlan,
  enforcer: ReplyEnforcer,
  exchange: Exchange,
): Representation {
  if (isBlob(body)) {
    if (body.type && plan.named(body.type)) headers['content-type'] ??= body.type;
    headers['content-length'] = String(body.size);
  }
  const named = headers['content-type'] as string | undefined;
  let representation = named
    ? plan.named(named)
    : plan.chosen(kind, body, exchange.req.headers.accept);
  if (!representation) {
    if (plan.response) enforcer.report(exchange, mismatch(named, plan), plan.response.where);
    representation = plan.undeclared(kind, named);
  }
  headers['content-type'] = named || (representation.contentType(kind) as string);
  return representation;
}

function mismatch(named: string | undefined, { response }: ResponsePlan): string {
  const declared = response?.content.map((media) => media.declaredAs).join(', ');
  if (!declared) return 'it has a body, but its response declares no content';
  if (!named) return `it needs a content-type header within ${declared}`;
  return `its content-type ${quote(named)} is not among ${declared}`;
}

function withAccept(vary: WireHeaders[string] | undefined): string {
  if (!vary) return 'Accept';
  return /(^|,)\s*(accept|\*)\s*(,|$)/i.test(String(vary)) ? String(vary) : `${vary}, Accept`;
}

/** Only a stream keeps the handler's `Content-Length`, and one that is no number would jam it. */
function checkLength(headers: WireHeaders): void {
  if (!/^\d+$/.test(String(headers['content-length']))) delete headers['content-length'];
}

function release(kind: BodyKind, body: unknown): void {
  if (kind === 'items' || kind === 'byteStream') openSource(body).release();
}
