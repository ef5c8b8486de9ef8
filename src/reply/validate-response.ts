import { fromJson } from '../core/json/index.js';
import { bytesOf, kindOf, saysNothing } from './body-kind.js';
import { rewriteBytes } from './encoded/bytes.js';
import type { ReplyEnforcer } from './enforcer.js';
import type { CurrentRequest } from './engine.js';
import { JsonRepresentation } from './representations/json.js';
import type { ResponsePlan } from './response-plan.js';

/** Checks a body that the caller sends by itself, and gives it back in the form that it came in. */
export function checkValue(
  body: unknown,
  status: number,
  plan: ResponsePlan,
  enforcer: ReplyEnforcer,
  request: CurrentRequest,
): unknown {
  const { response, representations } = plan;
  const kind = kindOf(body);
  const json = representations.find((one) => one instanceof JsonRepresentation);
  if (!response) {
    enforcer.reportStatus(request, status);
  } else if (body === undefined) {
    if (representations.length > 0)
      enforcer.report(request, `status ${status} needs a body`, response.where);
  } else if (representations.length === 0) {
    if (saysNothing(body, status)) return undefined;
    enforcer.report(request, `status ${status} declares no content`, response.where);
  } else if (json && (kind === 'value' || (kind === 'text' && representations.length === 1))) {
    return fromJson(json.encodeValue(body, status, request));
  }
  const conceal = kind === 'value' ? plan.concealUndeclared : plan.concealEncoded;
  if (!conceal || kind === 'items' || kind === 'byteStream') return body;
  return kind === 'bytes' ? rewriteBytes(bytesOf(body as Uint8Array), {}, conceal) : conceal(body);
}
