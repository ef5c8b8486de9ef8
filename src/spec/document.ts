import type { Extension } from '../core/model/extension.js';
import type { ApiDocument } from '../core/model/operation.js';
import type { Faults } from '../core/settings/faults.js';
import { isObject, lazy } from '../core/values.js';
import { type BundleInput, bundle } from './bundle/index.js';
import { ExtensionReader, namesOf } from './extensions.js';
import { fingerprintOf } from './fingerprint.js';
import { type ObjectNode, Scope } from './node.js';
import { checkAmbiguity } from './operations/ambiguity.js';
import { type PathsContext, readOperations } from './operations/index.js';
import { fieldNames, textOf } from './reader.js';
import { FileLoader } from './references/file-loader.js';
import { References } from './references/index.js';
import type { LoadedFile } from './references/remote.js';
import { Unenforced } from './references/unenforced.js';
import { Resolution } from './resolution/index.js';
import { SchemaGraph } from './schema/graph.js';
import { SecurityReader } from './security/index.js';
import { onlyBasePath, readBasePaths } from './servers.js';

const ROOT_FIELDS = fieldNames(
  'an OpenAPI document',
  'paths security servers',
  'openapi $self $schema info jsonSchemaDialect webhooks components tags externalDocs',
);

interface DocumentInput {
  readonly file: LoadedFile;
  readonly openapi: string;
  readonly isSwagger?: boolean;
  /** Reports what kept a Swagger 2.0 security definition from being converted, if anything did. */
  reportFaultyDefinition?(name: string): boolean;
  readonly loader: FileLoader;
  readonly basePath: string | undefined;
  readonly servers: 'first' | 'all';
  readonly extensions: readonly Extension<unknown>[];
  readonly mayRepeatIds: boolean;
}

export function readDocument(input: DocumentInput, faults: Faults): ApiDocument {
  const { file, openapi, loader } = input;
  const isVersion30 = openapi.startsWith('3.0');
  const scope = Scope.ofFile(file.value, file.where, file.location, !isVersion30);
  const references = new References(scope, loader, faults);
  const ownFields = namesOf(input.extensions);
  const resolution = new Resolution(references, faults, ownFields);
  const { reader } = resolution;
  const root = reader.object(scope.root) ?? (scope.root as ObjectNode);
  const extensions = new ExtensionReader(reader, input.extensions);
  const schemas = new SchemaGraph(reader, extensions, isVersion30);
  const components = reader.object(root.get('components'));
  schemas.readComponents(components?.get('schemas'));

  const fixedBasePath = input.basePath === undefined ? undefined : onlyBasePath(input.basePath);
  const context: PathsContext = {
    reader,
    schemas,
    extensions,
    unenforced: new Unenforced(),
    isSwagger: input.isSwagger ?? false,
    mayRepeatIds: input.mayRepeatIds,
    security: new SecurityReader(components?.get('securitySchemes'), resolution),
    serversOf: (holder, above) => fixedBasePath ?? readBasePaths(holder, reader, above),
  };
  reader.checkFields(root, ROOT_FIELDS);
  const inherited = {
    servers: context.serversOf(root, onlyBasePath('', input.servers === 'all')),
    security: context.security.read(root) ?? [],
    extensions: extensions.read(root, 'operation'),
  };
  const operations = readOperations(root.get('paths'), inherited, context);
  const info = readInfo(root, file, context);
  context.unenforced.add(components, 'object');
  context.unenforced.add(root.get('webhooks'), 'objectMap');
  context.unenforced.check(references, schemas.complete());
  checkAmbiguity(operations, root.where, faults);

  const bundleOf = (parts: Omit<BundleInput, 'references' | 'ownFields'>) => {
    const document = bundle({ references, ownFields, ...parts });
    return { ...document, openapi, info: { ...(document.info as object), ...info } };
  };
  let fingerprint: string | undefined;
  return {
    where: root.where,
    files: loader.localPaths,
    ...info,
    ...inherited.servers,
    operations,
    schemas: schemas.components,
    allSchemas: schemas.all,
    securitySchemes: context.security.schemes,
    reportFaultyScheme: (name) =>
      input.reportFaultyDefinition?.(name) || context.security.reportFaulty(name),
    extensions: inherited.extensions,
    readSchema(json, where, ownFaults) {
      const own = Scope.ofFile(json, where, file.location, true);
      const ownReferences = new References(own, new FileLoader(false), ownFaults, scope);
      const ownReader = new Resolution(ownReferences, ownFaults, ownFields).reader;
      const fields = new ExtensionReader(ownReader, input.extensions);
      const graph = new SchemaGraph(ownReader, fields, false, schemas);
      const schema = graph.read(own.root);
      graph.complete();
      return schema;
    },
    bundle: lazy(() =>
      bundleOf({ root, resolution, securitySchemes: context.security.undeclared }),
    ),
    fingerprint() {
      // Keys in Redis hold this, so it is of the document as written, however that is served.
      fingerprint ??= fingerprintOf(bundleOf({ root: scope.root }));
      return fingerprint;
    },
  };
}

function readInfo(root: ObjectNode, file: LoadedFile, { reader, extensions }: PathsContext) {
  const node = reader.resolve(root.at('info'), 'object', 'warn');
  const info = isObject(node?.value) ? node.value : {};
  if (node?.value === info) extensions.checkNone(node as ObjectNode);
  const read = (key: string, fallback: string) => {
    // `version: 1.0` is the number 1 to YAML.
    const isNumber = typeof info[key] === 'number' && node?.at(key).scope === root.scope;
    const text =
      (isNumber ? file.textAt?.(node.at(key).where.path) : undefined) ?? textOf(info[key]);
    return text ?? reader.flaw(`info.${key} is missing.`, root.at('info')) ?? fallback;
  };
  return { title: read('title', 'API'), version: read('version', '0') };
}
