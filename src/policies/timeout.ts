import type { Exchange } from '../core/http/exchange.js';
import { giveUp } from '../core/http/give-up.js';
import { problem } from '../core/http/http-error.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Answer, StageBuilder } from '../core/http/stage.js';
import { type Extension, readExtension } from '../core/model/extension.js';
import { timeout } from '../core/settings/types.js';
import { isPromise } from '../core/values.js';

export const timeoutExtension: Extension<number> = {
  name: 'x-timeout',
  on: 'operation',
  description: "How long the reply may take to begin. Then the context's signal aborts: 504.",
  type: timeout,
};

export function timeoutStage({ faults }: Runtime): StageBuilder {
  return (operation) => {
    const limit = readExtension(timeoutExtension, operation, faults);
    if (limit === undefined) return undefined;
    return (exchange, next) => {
      const deadline = performance.now() + limit;
      const answer = next(exchange);
      return isPromise(answer) ? race(answer, exchange, deadline, limit) : answer;
    };
  };
}

function race(pending: Promise<Answer>, exchange: Exchange, deadline: number, limit: number) {
  return new Promise<Answer>((resolve, reject) => {
    const expire = () => {
      // User code that writes to `res` by itself has begun its reply in time.
      if (exchange.res.headersSent) return;
      const detail = `The operation took longer than ${limit} ms`;
      reject(problem('timeout', detail));
      giveUp(exchange, pending, new DOMException(detail, 'TimeoutError'));
    };
    const timer = setTimeout(expire, Math.max(1, Math.ceil(deadline - performance.now())));
    pending.then(
      (answer) => {
        clearTimeout(timer);
        resolve(answer);
      },
      (error) => {
        clearTimeout(timer);
        reject(error);
      },
    );
  });
}
