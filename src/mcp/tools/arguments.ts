import type { ApiDocument, Operation, Parameter } from '../../core/model/operation.js';
import type { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import { idempotencyOf, KEY_HEADER, LONGEST_KEY } from '../../policies/idempotency/extension.js';
import { aliasOf } from '../../request/extensions.js';
import { type BodyMedia, bodyMediaOf } from './media.js';

export const BODY = 'body';

export interface Arguments {
  /** By the name of the argument. */
  readonly parameters: ReadonlyMap<string, Parameter>;
  readonly body: BodyMedia | undefined;
  /** The query and cookie names under which a credential travels. */
  readonly credentials: Readonly<Record<'query' | 'cookie', ReadonlySet<string>>>;
}

/** These say who calls, from where, or how a message is framed. No model gets to choose that. */
const CALLERS_HEADER =
  /^((proxy-)?authorization|cookie|host|origin|forwarded|x-forwarded-.*|x-real-ip|connection|(content|transfer|accept)-encoding|content-(length|type)|accept)$/;

/** Reports two arguments of one name. */
export function argumentsOf(
  operation: Operation,
  document: ApiDocument,
  faults: Faults,
): Arguments {
  const keys = { header: new Set<string>(), query: new Set<string>(), cookie: new Set<string>() };
  for (const scheme of document.securitySchemes.values()) {
    if (scheme.type !== 'apiKey') continue;
    keys[scheme.in].add(scheme.in === 'header' ? scheme.key.toLowerCase() : scheme.key);
  }
  const isCallers = ({ name, in: location }: Parameter) =>
    location === 'header'
      ? keys.header.has(name) || CALLERS_HEADER.test(name)
      : (location === 'query' || location === 'cookie') && keys[location].has(name);

  const body = bodyMediaOf(operation);
  const parameters = new Map<string, Parameter>();
  for (const parameter of [...operation.parameters, ...idempotencyKeyOf(operation)]) {
    if (isCallers(parameter)) continue;
    const name = aliasOf(parameter) ?? parameter.name;
    const rival = parameters.get(name);
    if (rival || (name === BODY && body)) {
      const other = rival ? `the ${rival.in} parameter` : 'the request body';
      const message =
        `the tool of ${quote(operation.id)} has two arguments named ${quote(name)}: ${other} and ` +
        `the ${parameter.in} parameter. Rename a parameter with x-alias.`;
      faults.error('invalid_extension', message, parameter.where);
    }
    parameters.set(name, parameter);
  }
  return { parameters, body, credentials: keys };
}

/** The header that `x-idempotency` reads, unless the operation declares it by itself. */
function idempotencyKeyOf(operation: Operation): Parameter[] {
  const settings = idempotencyOf(operation);
  const isDeclared = operation.parameters.some(
    (one) => one.in === 'header' && one.name === KEY_HEADER,
  );
  if (!settings || isDeclared) return [];
  return [
    {
      where: operation.where,
      name: KEY_HEADER,
      in: 'header',
      required: settings.required,
      style: 'simple',
      explode: false,
      allowReserved: false,
      allowEmptyValue: false,
      schema: { type: ['string'], minLength: 1, maxLength: LONGEST_KEY },
      description:
        'A new unique value, such as a UUID. Send it again only to retry this call, which then takes effect once.',
      deprecated: false,
      examples: new Map(),
      extensions: new Map(),
    },
  ];
}
