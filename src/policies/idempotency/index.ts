import type { Exchange } from '../../core/http/exchange.js';
import { problem } from '../../core/http/http-error.js';
import type { Answer, Next, StageBuilder } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import { digest, keyPart } from '../../stores/keys.js';
import type { IdempotencyRecord } from '../../stores/store.js';
import { idempotencyExtension } from '../extensions.js';
import { declaresItself, isWrite } from '../scope.js';
import { requireStoreMethods, type Setup } from '../setup.js';
import { Backlog } from './backlog.js';
import { callerFinder } from './caller.js';
import { Claim } from './claim.js';
import { idempotencyOf, REPLAYED_HEADER } from './extension.js';
import { fingerprinter } from './fingerprint.js';
import { FirstAttempt, type ReplyChecks } from './first-attempt.js';
import { readKey } from './header.js';

export { withIdempotency } from './document.js';

export interface Replies extends Pick<ReplyChecks, 'previewError'> {
  checkReply(operation: Operation): Next;
}

/** Runs a handler once for each `Idempotency-Key`, as the IETF draft of that name describes. */
export function idempotencyStage(setup: Setup, replies: Replies): StageBuilder {
  const { runtime, store } = setup;
  const backlog = new Backlog(runtime);
  return (operation) => {
    const settings = idempotencyOf(operation, runtime.faults);
    const declared = operation.extensions.get(idempotencyExtension.name);
    if (!declared?.value) return undefined;
    if (!isWrite(operation) && declaresItself(operation, idempotencyExtension)) {
      const message = `x-idempotency does nothing on a ${operation.method}, which is safe to repeat.`;
      runtime.faults.warn('invalid_extension', message, declared.where);
    }
    if (!settings) return undefined;
    requireStoreMethods(setup, 'x-idempotency', ['claimKey', 'releaseKey'], declared.where);
    const { ttl, required, by } = settings;
    const callerOf = callerFinder(operation, by, setup);
    const fingerprintOf = fingerprinter(operation);
    const checks = { ...replies, checkReply: replies.checkReply(operation) };
    const prefix = `idempotency:${keyPart(`op=${operation.id}`)}`;

    async function runOnce(exchange: Exchange, next: Next, key: string): Promise<Answer> {
      const name = `${prefix}:${digest(JSON.stringify([await callerOf(exchange), key]))}`;
      const fingerprint = await fingerprintOf(exchange);
      const claim = new Claim(name, fingerprint, exchange, store, backlog);
      const earlier = await claim.take();
      if (earlier) return answerAgain(earlier, fingerprint);
      return new FirstAttempt(exchange, claim, Math.ceil(ttl), checks).run(next);
    }

    return (exchange, next) => {
      const key = readKey(exchange.req.headers, required);
      return key === undefined ? next(exchange) : runOnce(exchange, next, key);
    };
  };
}

function answerAgain({ fingerprint, reply }: IdempotencyRecord, ofRetry: string): Answer {
  if (fingerprint !== ofRetry) {
    throw problem('idempotency_key_reused', 'This Idempotency-Key has been used with other inputs');
  }
  if (!reply) {
    const detail = 'A request with this Idempotency-Key is still running';
    throw problem('idempotency_key_in_use', detail, { headers: { 'retry-after': '1' } });
  }
  return { ...reply, headers: { ...reply.headers, [REPLAYED_HEADER]: 'true' } };
}
