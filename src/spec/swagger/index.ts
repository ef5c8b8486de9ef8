// Swagger 2.0 is turned into one OpenAPI 3.0 document in memory, which is then read like any other.
// Each of its values knows where in the user's files it comes from, so faults name those lines.
import type { Extension } from '../../core/model/extension.js';
import type { Faults } from '../../core/settings/faults.js';
import { type Key, SourceLocation } from '../../core/settings/source-location.js';
import { namesOf } from '../extensions.js';
import { type Node, type ObjectNode, Scope } from '../node.js';
import { fieldNames } from '../reader.js';
import type { FileLoader } from '../references/file-loader.js';
import { References } from '../references/index.js';
import type { LoadedFile } from '../references/remote.js';
import { Unenforced } from '../references/unenforced.js';
import { Resolution } from '../resolution/index.js';
import { ComponentSection } from './components.js';
import type { Conversion } from './conversion.js';
import { Definitions } from './definitions.js';
import { mediaTypesIn } from './media-types.js';
import { assemble, carriedOver, implied } from './nodes.js';
import { convertParameter } from './parameters.js';
import { convertPaths } from './paths.js';
import { convertResponse } from './responses.js';
import { Schemas } from './schemas.js';
import { convertSecurity, convertSecurityDefinitions, reportFaultyDefinition } from './security.js';
import { convertServers } from './servers.js';

const OPENAPI = '3.0.3';

const ROOT_FIELDS = fieldNames(
  'a Swagger 2.0 document',
  'paths security basePath consumes produces',
  'swagger $schema info host schemes definitions parameters responses securityDefinitions tags externalDocs',
);

interface SwaggerInput {
  readonly file: LoadedFile;
  readonly loader: FileLoader;
  readonly basePath: string | undefined;
  readonly extensions: readonly Extension<unknown>[];
}

export function fromSwagger(input: SwaggerInput, faults: Faults) {
  const { value, where, location, textAt } = input.file;
  const scope = Scope.ofFile(value, where, location, false);
  const { converted, conversion } = convertRoot(scope, input, faults);
  const originOf = (path: readonly Key[]) => path.reduce(childOf, converted).where;
  const file: LoadedFile = {
    value: converted.value,
    where: new SourceLocation({ name: where.source.name, originOf, isConverted: true }),
    location,
    textAt(path) {
      const origin = originOf(path);
      return origin.source === where.source ? textAt?.(origin.path) : undefined;
    },
  };
  return {
    file,
    openapi: OPENAPI,
    isSwagger: true,
    reportFaultyDefinition: (name: string) => reportFaultyDefinition(name, conversion),
  };
}

function childOf(node: Node, key: Key): Node {
  return node.at(Array.isArray(node.value) ? Number(key) : key);
}

function convertRoot(scope: Scope, input: SwaggerInput, faults: Faults) {
  const { loader, extensions, basePath } = input;
  const ownFields = namesOf(extensions);
  const references = new References(scope, loader, faults);
  const { reader } = new Resolution(references, faults, ownFields);
  const root = reader.object(scope.root) ?? (scope.root as ObjectNode);
  reader.checkFields(root, ROOT_FIELDS);
  const unserved = root.get('x-ms-paths');
  if (unserved?.fields().size)
    reader.flaw('the operations in x-ms-paths are not served.', unserved);

  const onSchemas = extensions.filter(({ on }) => on === 'schema');
  const conversion: Conversion = {
    reader,
    ownFields,
    schemaFields: new Set(onSchemas.map(({ name }) => name)),
    schemas: new Schemas(new Definitions(root, reader), { reader, ownFields }),
    securityDefinitions: new Map(reader.entries(root.get('securityDefinitions'))),
    consumes: mediaTypesIn(root, 'consumes', reader) ?? [],
    produces: mediaTypesIn(root, 'produces', reader) ?? [],
  };
  const parameters = new ComponentSection('parameters', root, conversion);
  const responses = new ComponentSection('responses', root, conversion);
  const paths = convertPaths(root, { ...conversion, parameters, responses });
  const components = assemble(root, {
    parameters: parameters.complete(convertParameter),
    responses: responses.complete(convertResponse),
    securitySchemes: convertSecurityDefinitions(root.at('securityDefinitions'), conversion),
    schemas: conversion.schemas.components(root.at('definitions')),
  });
  const fields = {
    openapi: implied(OPENAPI, root.at('swagger')),
    info: reader.resolve(root.at('info'), 'object', 'warn'),
    servers: convertServers(root, reader, basePath !== undefined),
    security: convertSecurity(root, conversion),
    paths,
    components,
  };
  const converted = assemble(root, fields, carriedOver(root, 'tags externalDocs', conversion));

  const unused = new Unenforced();
  for (const key of ['parameters', 'responses', 'securityDefinitions']) {
    unused.add(root.get(key), 'objectMap');
  }
  unused.check(references, new Set());
  return { converted, conversion };
}
