import { internalsOf } from '../api.js';
import type { Api } from '../api-types.js';
import { isObject } from '../core/values.js';
import { NO_VIEWER_ADDRESS } from './aws/client-address.js';
import { type HttpEvent, isFunctionUrl, isHttpEvent } from './aws/http-event.js';
import { requestOf } from './aws/http-request.js';
import type { HttpResult } from './aws/http-result.js';
import { type BatchResult, consumeEvent } from './aws/message-events.js';
import { fittedResult } from './aws/size-limit.js';
import { Invocations } from './invocations.js';
import { createConsumer } from './messages.js';

/**
 * Resolves to a reply for an HTTP event, to the failed items for an SQS batch, and to nothing for
 * SNS and EventBridge, whose failures reject.
 *
 * @example
 * export const handler: LambdaHandler = toLambda(api);
 */
export type LambdaHandler = (
  event: unknown,
  context?: unknown,
) => Promise<HttpResult | BatchResult | undefined>;

/**
 * Makes an AWS Lambda handler for API Gateway, function URLs and load balancers, and for the SQS,
 * SNS and EventBridge messages that `x-event` names.
 *
 * @example
 * export const handler = toLambda(createApi({ spec: 'openapi.yaml', handlers }));
 */
export function toLambda(api: Api | PromiseLike<Api>): LambdaHandler {
  const ready = Promise.resolve(api).then(handlerOf);
  return async (event, context) => (await ready)(event, context);
}

function handlerOf(api: Api): LambdaHandler {
  const { runtime, settings } = internalsOf(api);
  const { document, logger } = runtime;
  const invocations = Invocations.of(runtime);
  const consume = createConsumer(api);
  const { base64Replies } = settings;
  let expectsViewerAddress = Boolean(settings.trustProxy);

  async function answer(event: HttpEvent, context: unknown): Promise<HttpResult> {
    const request = requestOf(event, context, document.operations);
    if (expectsViewerAddress && isFunctionUrl(event) && !request.headers['x-forwarded-for']) {
      expectsViewerAddress = false;
      logger.warn(NO_VIEWER_ADDRESS);
    }
    const reply = await invocations.request(api.app, request);
    return fittedResult(event, request, reply, { base64Replies, logger });
  }

  return (given, context) =>
    invocations.run(async () => {
      const event = isObject(given) ? given : {};
      // HTTP comes first: whatever else a request manages to carry, it is never taken for a message.
      return isHttpEvent(event) ? answer(event, context) : consumeEvent(consume, event, context);
    }, context);
}
