import { isResponse } from '../core/collections.js';
import type { Exchange } from '../core/http/exchange.js';
import type { Reply } from '../core/http/reply.js';
import type { Answer } from '../core/http/stage.js';
import type { Operation } from '../core/model/operation.js';
import type { Awaitable } from '../core/values.js';
import type { Schemas } from '../schema/index.js';
import { answerFor } from './answer.js';
import { kindOf } from './body-kind.js';
import { ReplyEnforcer } from './enforcer.js';
import type { CurrentRequest, ReplyEngine } from './engine.js';
import { openResponse } from './fetch-response.js';
import { ResponsePlan } from './response-plan.js';
import { statusKeyOf } from './status-key.js';
import { checkValue } from './validate-response.js';

/** Turns what one operation's handler gives into answers. Each status is planned on first use. */
export class Replies {
  readonly #enforcer: ReplyEnforcer;
  readonly #plans = new Map<string, ResponsePlan>();
  #lastStatus = 0;
  #lastPlan: ResponsePlan | undefined;

  constructor(
    private readonly operation: Operation,
    schemas: Schemas,
    engine: ReplyEngine,
    private readonly hasEnvelope: boolean,
  ) {
    this.#enforcer = new ReplyEnforcer(operation, schemas, engine);
  }

  check(exchange: Exchange): Awaitable<Answer> {
    const reply = exchange.reply as Reply;
    const { status, body } = reply;
    const plan =
      status === this.#lastStatus ? (this.#lastPlan as ResponsePlan) : this.#plan(status);
    if (isResponse(body)) {
      return openResponse(reply as Reply<number, Response>, plan, this.#enforcer, exchange).then(
        (opened) => answerFor(opened, plan, this.#enforcer, exchange),
      );
    }
    const isPlainJson =
      plan.onlyJson !== undefined &&
      reply.headers === undefined &&
      body !== undefined &&
      (status < 204 || status >= 400) &&
      kindOf(body) === 'value';
    if (!isPlainJson) return answerFor(reply, plan, this.#enforcer, exchange);
    plan.checkHeaders?.(plan.jsonHeaders, exchange);
    return {
      status,
      headers: plan.jsonHeaders,
      body: plan.onlyJson.encodeValue(body, status, exchange),
    };
  }

  /** For a body that the caller sends by itself: gives it as the client should get it. */
  checkValue(body: unknown, status: number, request: CurrentRequest): unknown {
    return checkValue(body, status, this.#plan(status), this.#enforcer, request);
  }

  compile(): void {
    for (const statusKey of this.operation.responses.keys()) this.#planOf(statusKey);
  }

  #plan(status: number): ResponsePlan {
    const range = `${Math.floor(status / 100)}XX`;
    this.#lastPlan = this.#planOf(statusKeyOf(this.operation, status) ?? range);
    this.#lastStatus = status;
    return this.#lastPlan;
  }

  #planOf(statusKey: string): ResponsePlan {
    let plan = this.#plans.get(statusKey);
    if (!plan) {
      const response = this.operation.responses.get(statusKey);
      plan = new ResponsePlan(response, statusKey, this.#enforcer, this.hasEnvelope);
      this.#plans.set(statusKey, plan);
    }
    return plan;
  }
}
