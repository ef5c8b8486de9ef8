import type { Options } from 'ajv';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { OpenAPISchemaValidator } from 'express-openapi-validator/dist/framework/openapi.schema.validator.js';
import { RequestValidator } from 'express-openapi-validator/dist/middlewares/openapi.request.validator.js';
import { ResponseValidator } from 'express-openapi-validator/dist/middlewares/openapi.response.validator.js';
import { SchemaPreprocessor } from 'express-openapi-validator/dist/middlewares/parsers/schema.preprocessor.js';
import { OpenApiValidator } from 'express-openapi-validator/dist/openapi.validator.js';
import type { Runtime } from '../../core/http/runtime.js';
import { rounded } from '../../core/json/large-integers.js';
import type { ValidationMode } from '../../core/model/validation-mode.js';
import { type JsonObject, lazy, messageOf } from '../../core/values.js';
import { regExp } from '../../schema/ajv/patterns.js';
import { BUILT_IN_FORMATS, RESTATED_FORMATS } from '../../schema/formats/index.js';
import type { Schemas } from '../../schema/index.js';
import type { Engine } from '../engine.js';
import type { ValidationSettings } from '../options.js';
import { withLinearUniqueItems } from './cost.js';
import { documentForLibrary } from './document.js';
import { adaptGenerated, NUMERIC_TEXT } from './generated.js';
import { libraryModes } from './modes.js';
import { type LibraryOptions, readLibraryOptions } from './options.js';
import { libraryReplies } from './replies.js';
import { LibraryRequests } from './requests.js';
import { refuseUnsupported } from './unsupported.js';

const OUR_AJV_OPTIONS = {
  // Ajv would print each unknown format at each use; the boot has warned of it once.
  logger: false,
  code: { regExp },
  keywords: [NUMERIC_TEXT],
} satisfies Options;

/**
 * express-openapi-validator as an engine: its validators, set up as its own middleware sets them
 * up, without its router, security and upload handling. `undefined` if the boot must stop.
 */
export function libraryEngine(
  runtime: Runtime,
  settings: ValidationSettings,
  schemas: Schemas,
  mode: ValidationMode,
): Engine | undefined {
  const { document, faults } = runtime;
  const options = readLibraryOptions(settings.validation.options ?? {}, faults);
  if (!options) return undefined;
  const modeOf = libraryModes(mode, options, faults);
  refuseUnsupported(runtime, settings, modeOf);
  if (faults.errorsReported > 0) return undefined;

  let library: ReturnType<typeof setUp>;
  try {
    library = setUp(runtime, options, extraFormats(settings), true);
  } catch (error) {
    const message = `express-openapi-validator cannot use this document: ${messageOf(error)}. Mend that, or remove validation.engine.`;
    faults.error('invalid_document', message, document.where);
    return undefined;
  }
  const { requests, replies } = library;
  // Whether Ajv fills in defaults is fixed when it is made.
  const withoutDefaults = lazy(
    () => setUp(runtime, options, extraFormats(settings), false).requests,
  );
  const operations = new Map(document.operations.map((operation) => [operation.id, operation]));

  const forRequest: Schemas['forRequest'] = (schema, { removeAdditional, skipsDefaults } = {}) => {
    // For what the library has no notion of, such as the headers of a multipart part.
    const compiled = lazy(() => schemas.forRequest(schema, { removeAdditional, skipsDefaults }));
    const remove = removeAdditional && schemas.remover(schema, removeAdditional);
    const rename = schemas.renamer(schema);
    const checks = skipsDefaults ? withoutDefaults() : requests;
    return (value, location, context) => {
      const operation = context && operations.get(context.operationId);
      const check = operation && checks.checkOf(operation, location, schema);
      if (!check) return compiled()(value, location, context);
      const checked = check(remove ? remove(value) : value);
      return rename ? rename(checked) : checked;
    };
  };

  return {
    modeOf,
    requests: { ...schemas, forRequest },
    forReply: libraryReplies(replies, schemas),
    compile: (operation) => requests.compile(operation),
  };
}

function setUp(
  { document }: Runtime,
  given: LibraryOptions,
  formats: JsonObject,
  useDefaults: boolean,
) {
  const apiSpec = documentForLibrary(document.bundle(), document.operations);
  adaptGenerated(apiSpec);
  if (given.validateApiSpec) assertConforms({ ...document.bundle(), openapi: apiSpec.openapi });
  const asObject = (setting: unknown) => (typeof setting === 'object' ? setting : true);
  const { options, ajvOpts } = new OpenApiValidator({
    ...given,
    apiSpec,
    operationHandlers: false,
    // Which operations are checked is the mode's to say.
    validateRequests: asObject(given.validateRequests),
    validateResponses: asObject(given.validateResponses),
    // The library writes to these two.
    serDes: given.serDes?.map((entry) => ({ ...entry })),
    formats: Array.isArray(given.formats) ? given.formats : { ...given.formats },
  } as never);
  options.formats = { ...formats, ...options.formats } as never;
  const forResponses = options.validateResponses || {};
  const { apiDoc, apiDocRes } = new SchemaPreprocessor(
    apiSpec as never,
    { ...ajvOpts.preprocessor, ...OUR_AJV_OPTIONS, useDefaults },
    forResponses,
  ).preProcess();
  return {
    requests: new LibraryRequests(
      withLinearUniqueItems(
        new RequestValidator(apiDoc, { ...ajvOpts.request, ...OUR_AJV_OPTIONS, useDefaults }),
      ),
      apiDoc,
    ),
    replies: {
      validator: withLinearUniqueItems(
        new ResponseValidator(apiDocRes, { ...ajvOpts.response, ...OUR_AJV_OPTIONS }),
      ),
      document: apiDocRes,
      serializers: ajvOpts.response.serDesMap ?? {},
      onError: forResponses.onError as never,
    },
  };
}

/** The `formats` option, and our formats that the library lacks or cannot run on long text. */
function extraFormats({ formats }: ValidationSettings): JsonObject {
  const added = [...BUILT_IN_FORMATS].filter(([name]) => !Object.hasOwn(fullFormats, name));
  return Object.fromEntries([...added, ...RESTATED_FORMATS, ...formats]);
}

/** The library's own loader would print the causes and throw without them. */
function assertConforms(document: JsonObject): void {
  const version = String(document.openapi);
  const validator = new OpenAPISchemaValidator({ version, validateApiSpec: true });
  const [first] = validator.validate(rounded(document) as never).errors ?? [];
  if (first) throw new Error(`${first.instancePath} ${first.message}`);
}
