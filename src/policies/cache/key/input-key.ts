import type { Exchange } from '../../../core/http/exchange.js';
import type { Operation, Parameter } from '../../../core/model/operation.js';
import { isObject, type JsonObject, own } from '../../../core/values.js';
import { aliasOf } from '../../../request/extensions.js';
import type { PathParameters } from '../tags/path-parameters.js';
import { digestText, Encoder } from './encode.js';

/** Everything that a handler is given as input, as text. `undefined` if that cannot be told. */
export function inputKey(
  operation: Operation,
  path: PathParameters,
): (exchange: Exchange) => string | undefined {
  const declared = (location: Parameter['in']) =>
    operation.parameters.filter((parameter) => parameter.in === location);
  const [headers, cookies] = [declared('header'), declared('cookie')];
  const credentials = queryCredentials(operation);
  const hasBody = operation.requestBody !== undefined || operation.method === 'QUERY';

  function encode(encoder: Encoder, inputs: Inputs, nameOf: typeof contextName): string {
    const { query } = inputs;
    let key = encoder.value(path.inUsualSpelling(inputs.params));
    key +=
      credentials && isObject(query) ? encoder.record(query, credentials) : encoder.value(query);
    if (hasBody) key += encoder.value(inputs.body);
    if (headers.length === 0 && cookies.length === 0) return key;
    // These are where a token may travel without being declared as one.
    let secret = '';
    for (const header of headers) secret += encoder.value(own(inputs.headers, nameOf(header)));
    for (const cookie of cookies) secret += encoder.value(own(inputs.cookies, nameOf(cookie)));
    return key + digestText(secret);
  }

  return (exchange) => {
    const { context, derived } = exchange;
    if (context.files.length > 0) return undefined;
    const encoder = new Encoder();
    let key = derived ? encoder.value(derived) : '';
    if (context.issues.length > 0) key += encoder.value(context.issues);
    if (hasBody) key += encoder.value(exchange.req.headers['content-type']);
    if (encoder.incomplete) return undefined;
    key += encode(encoder, context, contextName);
    if (!encoder.incomplete) return key;
    // What `x-parse` has made of an input cannot be seen, but the text it was made from can.
    const ofRaw = new Encoder();
    key += encode(ofRaw, context.raw, ({ name }) => name);
    return ofRaw.incomplete ? undefined : key;
  };
}

interface Inputs {
  readonly params: unknown;
  readonly query: unknown;
  readonly headers: JsonObject;
  readonly cookies: JsonObject;
  readonly body: unknown;
}

function contextName(parameter: Parameter): string {
  return aliasOf(parameter) ?? parameter.name;
}

function queryCredentials({ security }: Operation): Set<string> | undefined {
  const names = security
    .flat()
    .flatMap(({ scheme }) => (scheme.type === 'apiKey' && scheme.in === 'query' ? scheme.key : []));
  return names.length > 0 ? new Set(names) : undefined;
}
