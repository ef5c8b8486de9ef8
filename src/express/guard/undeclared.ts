import type { Exchange } from '../../core/http/exchange.js';
import type { Answer } from '../../core/http/stage.js';
import type { Operation } from '../../core/model/operation.js';
import type { Dispatcher } from '../../pipeline/dispatch.js';
import type { PipelineSettings } from '../../pipeline/options.js';
import { type Guard, pathsOf } from './index.js';

/** The `undeclared` option, under every server, with or without the prefixes of the routers above. */
export class Undeclared {
  constructor(
    private readonly dispatcher: Dispatcher,
    private readonly guard: Guard,
    private readonly setting: PipelineSettings['undeclared'],
  ) {}

  get refuses(): boolean {
    return this.setting === 'refuse';
  }

  /** For a request that is no operation's: answers or throws, unless it may go on to the app. */
  refusal(exchange: Exchange): Answer | undefined {
    if (this.setting === 'next') return undefined;
    const answer = this.dispatcher.refuseMethod(exchange, this.#operationsAt(exchange));
    if (answer || !this.refuses) return answer;
    const isUnderServer = pathsOf(exchange.req).some((path) => this.guard.paths.hasServerFor(path));
    return isUnderServer ? this.dispatcher.notFound(exchange) : undefined;
  }

  /** The operation that this request would be for, if it had that method. */
  operationFor(method: string, { req }: Exchange): Operation | undefined {
    const found = pathsOf(req).map((path) => this.guard.paths.resolve(method, path).found);
    return found.findLast(Boolean)?.declared.operation;
  }

  #operationsAt({ req }: Exchange): Operation[] {
    const found = pathsOf(req).map((path) => this.guard.paths.operationsAt(path));
    return found.findLast((operations) => operations.length > 0) ?? [];
  }
}
