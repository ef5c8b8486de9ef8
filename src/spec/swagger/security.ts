import { didYouMean, quote } from '../../core/settings/suggest.js';
import { isObject } from '../../core/values.js';
import type { Node, ObjectNode } from '../node.js';
import { textOf } from '../reader.js';
import { listOf, objectOf } from '../resolution/composed.js';
import type { Conversion } from './conversion.js';
import { assemble, carriedOver, type FieldNodes, implied, mapOf } from './nodes.js';

const TYPES = ['basic', 'apiKey', 'oauth2'];

/** Authors borrow these from OpenAPI 3, since Swagger has no word for a bearer token. */
const BORROWED_TYPES = ['http', 'openIdConnect'];

const FLOWS = new Map([
  ['implicit', 'implicit'],
  ['password', 'password'],
  ['application', 'clientCredentials'],
  ['accessCode', 'authorizationCode'],
]);

/** `components.securitySchemes`. A bad one is reported where `security` names it. */
export function convertSecurityDefinitions(home: Node, conversion: Conversion): Node | undefined {
  const lenient = conversion.reader.lenient();
  const schemes: FieldNodes = new Map();
  for (const [name, written] of conversion.securityDefinitions) {
    const node = lenient.object(written, 'component');
    if (node) schemes.set(name, convertScheme(node, conversion));
  }
  return mapOf(schemes, home);
}

function convertScheme(node: ObjectNode, conversion: Conversion): Node {
  const type = node.at('type');
  const others = carriedOver(node, 'description', conversion);
  if (type.value === 'basic') {
    return assemble(node, { type: implied('http', type), scheme: implied('basic', type) }, others);
  }
  if (type.value !== 'oauth2') return node;
  const name = FLOWS.get(String(node.value.flow));
  if (!name) {
    const message = `the flow should be one of: ${[...FLOWS.keys()].join(', ')}.`;
    conversion.reader.flaw(message, node.at('flow'));
  }
  const flow = assemble(node, {
    authorizationUrl: /^(impl|auth)/.test(name ?? '') ? node.get('authorizationUrl') : undefined,
    tokenUrl: name === 'implicit' ? undefined : node.get('tokenUrl'),
    scopes:
      conversion.reader.lenient().object(node.get('scopes'), 'collection') ?? implied({}, node),
  });
  return assemble(node, { type, flows: assemble(node, name ? { [name]: flow } : {}) }, others);
}

/** An object's `security`, with nothing left to look up in another file. */
export function convertSecurity(holder: ObjectNode, conversion: Conversion): Node | undefined {
  const { reader } = conversion;
  const requirements = reader.list(holder.get('security'))?.map((written) => {
    const node = reader.resolve(written, 'collection');
    if (!isObject(node?.value)) return node ?? implied({}, written);
    const schemes: FieldNodes = new Map();
    for (const [name, usage] of node.fields()) {
      // One that is left out has been reported, which stops the boot.
      if (!isSound(name, usage, conversion)) continue;
      schemes.set(name, listOf(reader.list(usage) ?? [], usage));
    }
    return objectOf(schemes, node);
  });
  return requirements && listOf(requirements, holder.at('security'));
}

function isSound(name: string, usage: Node, conversion: Conversion): boolean {
  const { reader, securityDefinitions } = conversion;
  if (securityDefinitions.has(name)) return !reportFaultyDefinition(name, conversion);
  const advice = didYouMean(name, securityDefinitions.keys(), 'Add it to securityDefinitions.');
  const message = `there is no security scheme ${quote(name)}.${advice}`;
  reader.faults.error('unknown_scheme', message, usage.where);
  return false;
}

/** Reports a dead reference or an unknown type, and gives whether there was one. */
export function reportFaultyDefinition(name: string, conversion: Conversion): boolean {
  const { reader, securityDefinitions } = conversion;
  const written = securityDefinitions.get(name);
  if (!written) return false;
  const node = reader.resolve(written, 'component');
  if (!node) return true;
  const type = textOf(node.at('type').value) ?? '';
  if (TYPES.includes(type) || BORROWED_TYPES.includes(type)) return false;
  const advice = didYouMean(type, TYPES, `Choose from: ${TYPES.join(', ')}.`);
  reader.error(`the security scheme ${quote(name)} has no known "type".${advice}`, node);
  return true;
}
