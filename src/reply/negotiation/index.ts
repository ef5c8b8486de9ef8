import { problem } from '../../core/http/http-error.js';
import type { Stage } from '../../core/http/stage.js';
import type { Media, Operation } from '../../core/model/operation.js';
import { createRanking } from './accept.js';

/** Refuses a client that could read no successful reply, before the handler does any work. */
export function negotiate(operation: Operation): Stage | undefined {
  const content = successContent(operation);
  if (content.length === 0) return undefined;
  let ranking: ((accept: string) => readonly unknown[]) | undefined;
  return (exchange, next) => {
    const { accept } = exchange.req.headers;
    if (accept === undefined || accept === '*/*') return next(exchange);
    ranking ??= createRanking(content.map((media) => ({ media })));
    if (ranking(accept).length > 0) return next(exchange);
    const types = [...new Set(content.map((media) => media.declaredAs))].join(', ');
    throw problem('not_acceptable', `This operation answers with ${types}`, {
      headers: { vary: 'Accept' },
    });
  };
}

/** Whether the `Accept` header has a say in which successful reply is sent. */
export function dependsOnAccept(operation: Operation): boolean {
  return new Set(successContent(operation).map((media) => media.declaredAs)).size > 1;
}

function successContent({ responses }: Operation): readonly Media[] {
  let content: readonly Media[] | undefined;
  for (const [status, response] of responses) {
    if (status.startsWith('2')) content = content?.concat(response.content) ?? response.content;
  }
  return content ?? responses.get('default')?.content ?? [];
}
