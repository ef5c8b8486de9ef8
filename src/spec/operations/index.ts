import { METHODS as NODE_METHODS } from 'node:http';
import type { Extensions } from '../../core/model/extension.js';
import type { BasePaths, Operation } from '../../core/model/operation.js';
import { quote } from '../../core/settings/suggest.js';
import { isInternal } from '../internal.js';
import type { Node, ObjectNode } from '../node.js';
import { fieldNames, type Reader, textOf } from '../reader.js';
import type { SecurityReader } from '../security/index.js';
import { warnOfWeakerSecurity } from '../security/weaker.js';
import { readRequestBody, readResponses } from './bodies.js';
import type { LoadContext } from './context.js';
import { fitToTemplate, type Parameters, readParameters } from './parameters.js';
import { readWildcards } from './wildcards.js';

const METHODS = 'get put post delete options head patch trace query';
export const METHOD_KEYS = new Set(METHODS.split(' '));

const PATH_ITEM_FIELDS = fieldNames(
  'a path item',
  `${METHODS} additionalOperations parameters servers`,
  '$ref summary description',
);

const OPERATION_FIELDS = fieldNames(
  'an operation',
  'parameters requestBody responses security servers',
  'operationId tags summary description externalDocs callbacks deprecated',
);

/** What an operation takes from the levels above it. */
interface Inherited {
  readonly servers: BasePaths;
  readonly security: Operation['security'];
  readonly extensions: Extensions;
  readonly parameters?: Parameters;
}

export interface PathsContext extends LoadContext {
  readonly security: SecurityReader;
  /** An app whose routes answer by path has had no reason to keep its operationIds apart. */
  readonly mayRepeatIds: boolean;
  serversOf(holder: ObjectNode, inherited: BasePaths): BasePaths;
}

export function readOperations(
  paths: Node | undefined,
  root: Inherited,
  context: PathsContext,
): Operation[] {
  const { reader } = context;
  const operations: Operation[] = [];
  const byId = new Map<string, Operation>();
  for (const [key, written] of reader.entries(paths)) {
    if (key.startsWith('x-')) continue;
    checkPathKey(key, written, reader);
    const item = reader.object(written);
    if (!item) continue;
    const inherited = readPathItem(item, root, context);
    for (const [method, declared] of methodsOf(item, reader)) {
      const node = reader.object(declared);
      if (!node) continue;
      const operation = readOperation(node, method, key, inherited, context);
      warnOfWeakerSecurity(declared, node, inherited.security, reader);
      const first = byId.get(operation.id);
      if (first && node.value.operationId !== undefined) {
        const other = quote(`${first.method} ${first.path}`);
        const message = `operationId ${quote(operation.id)} is already that of ${other}. Rename one.`;
        const where = node.where.at('operationId');
        if (context.mayRepeatIds) {
          const id = `${method} ${key}`;
          const outcome = `Until then this operation goes by ${quote(id)}, in "middleware" and "rules" too.`;
          reader.faults.warn('duplicate_operation_id', `${message} ${outcome}`, where);
          operations.push({ ...operation, id });
        } else {
          reader.faults.error('duplicate_operation_id', message, where);
        }
      } else {
        byId.set(operation.id, operation);
        operations.push(operation);
      }
    }
  }
  return operations;
}

function checkPathKey(key: string, node: Node, reader: Reader): void {
  if (/[?#]/.test(key)) {
    const message = `a "?" or "#" in the path ${quote(key)} matches only as %3F or %23.`;
    reader.flaw(message, node);
  }
  if (!key.startsWith('/')) reader.flaw(`the path ${quote(key)} should start with a slash.`, node);
}

function readPathItem(node: ObjectNode, above: Inherited, context: PathsContext): Inherited {
  if (node.value.security === undefined) context.reader.checkFields(node, PATH_ITEM_FIELDS);
  else {
    const message = 'security has no effect on a path item. Move it to the operations or the root.';
    context.reader.error(message, node.at('security'));
  }
  return {
    servers: context.serversOf(node, above.servers),
    security: above.security,
    extensions: context.extensions.read(node, 'operation', above.extensions),
    parameters: readParameters(node, context, above.parameters),
  };
}

function methodsOf(item: ObjectNode, reader: Reader): [method: string, node: Node][] {
  const methods = Object.keys(item.value)
    .filter((key) => METHOD_KEYS.has(key) && item.value[key] !== undefined)
    .map((key): [string, Node] => [key.toUpperCase(), item.at(key)]);
  for (const [key, node] of reader.entries(item.get('additionalOperations'))) {
    const method = key.toUpperCase();
    if (!/^[\w!#$%&'*+.^`|~-]+$/.test(key)) {
      reader.error(`${quote(key)} is not an HTTP method.`, node);
    } else if (methods.some(([known]) => known === method)) {
      reader.error(`this path has two operations for ${method}. Remove one.`, node);
    } else {
      if (!NODE_METHODS.includes(method)) {
        reader.flaw(`Node's HTTP server refuses requests with the method ${method}.`, node);
      }
      methods.push([method, node]);
    }
  }
  return methods;
}

function readOperation(
  node: ObjectNode,
  method: string,
  pathKey: string,
  inherited: Inherited,
  context: PathsContext,
): Operation {
  const { reader } = context;
  const { summary, description, tags, deprecated } = node.value;
  reader.checkFields(node, OPERATION_FIELDS);
  context.unenforced.add(node.get('callbacks'), 'objectMap');
  const declared = readParameters(node, context, inherited.parameters);
  const template = pathKey.startsWith('/') ? pathKey : `/${pathKey}`;
  const { path, parameters } = readWildcards(template, declared, node, reader);
  const body = reader.object(node.get('requestBody'), 'component');
  const extensions = context.extensions.read(node, 'operation', inherited.extensions);
  const servers = context.serversOf(node, inherited.servers);
  return {
    where: node.where,
    id: reader.name(node.get('operationId')) || `${method} ${template}`,
    method,
    path,
    pathKey,
    // A spread in their place would make each later field slow to add.
    basePath: servers.basePath,
    basePaths: servers.basePaths,
    basePathTemplates: servers.basePathTemplates,
    servesAll: servers.servesAll,
    summary: textOf(summary),
    description: textOf(description),
    tags: tags === undefined ? [] : [tags].flat().flatMap((tag) => textOf(tag) ?? []),
    deprecated: deprecated === true,
    internal: isInternal(extensions, reader),
    parameters: fitToTemplate(parameters, path, node, context),
    requestBody: body && readRequestBody(body, context),
    responses: readResponses(node, context),
    security: context.security.read(node) ?? inherited.security,
    extensions,
  };
}
