// Writes schemas/*.json from the setting types that check the options and the x- fields.
// Run it with `npm run schemas`; a test fails while the files are stale.
import { mkdirSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { configFields } from '../src/cli/options.ts';
import { extensions } from '../src/options.ts';

// The draft that editors know best.
const $schema = 'http://json-schema.org/draft-07/schema#';
const METHODS = ['get', 'put', 'post', 'delete', 'options', 'head', 'patch', 'trace', 'query'];

const ref = (name) => ({ $ref: `#/definitions/${name}` });
const mapOf = (name) => ({ additionalProperties: ref(name) });
const each = (keys, schema) => Object.fromEntries(keys.map((key) => [key, schema]));

function configSchema() {
  const plain = Object.entries(configFields).filter(([, field]) => field.jsonSchema);
  const options = Object.fromEntries(plain.map(([name]) => [name, ref(name)]));
  // A profile takes an option back with null.
  const overrides = Object.entries(options).map(([name, option]) => [
    name,
    { anyOf: [option, { type: 'null' }] },
  ]);
  const objectOf = (properties) => ({ type: 'object', properties, additionalProperties: false });
  return {
    $schema,
    title: 'specwire config file',
    ...objectOf({
      $schema: { type: 'string' },
      ...options,
      profiles: {
        description: 'Named sets of options, which --profile lays over the rest of the file.',
        type: 'object',
        additionalProperties: objectOf(Object.fromEntries(overrides)),
      },
    }),
    definitions: Object.fromEntries(plain.map(([name, field]) => [name, field.jsonSchema])),
  };
}

/** Says nothing about OpenAPI itself: it only leads to each place where an x- field may stand. */
function extensionsSchema() {
  const fieldsOn = (holder) =>
    Object.fromEntries(
      extensions
        .filter(({ on, alsoOn }) => on === holder || alsoOn === holder)
        .map(({ name }) => [name, ref(name)]),
    );
  const holder = (properties) => ({ properties });
  const withContent = { content: mapOf('media') };
  const parameters = { items: ref('parameter') };
  const reference = { type: 'object', required: ['$ref'] };
  return {
    $schema,
    title: "specwire's x- fields in an OpenAPI document",
    properties: {
      ...fieldsOn('operation'),
      paths: { patternProperties: { '^/': ref('pathItem') } },
      components: holder({
        schemas: mapOf('schema'),
        parameters: mapOf('parameter'),
        headers: mapOf('parameter'),
        requestBodies: mapOf('body'),
        responses: mapOf('body'),
        mediaTypes: mapOf('media'),
        pathItems: mapOf('pathItem'),
      }),
    },
    definitions: {
      pathItem: holder({
        ...fieldsOn('operation'),
        ...each(METHODS, ref('operation')),
        additionalOperations: mapOf('operation'),
        parameters,
      }),
      operation: holder({
        ...fieldsOn('operation'),
        parameters,
        requestBody: ref('body'),
        responses: mapOf('body'),
      }),
      parameter: holder({ ...fieldsOn('parameter'), schema: ref('schema'), ...withContent }),
      body: holder({ ...withContent, headers: mapOf('parameter') }),
      media: holder(each(['schema', 'itemSchema'], ref('schema'))),
      schema: holder({
        ...fieldsOn('schema'),
        ...each(['items', 'additionalProperties', 'not', 'if', 'then', 'else'], ref('schema')),
        ...each(['allOf', 'anyOf', 'oneOf', 'prefixItems'], { items: ref('schema') }),
        ...each(['properties', 'patternProperties', '$defs'], mapOf('schema')),
      }),
      ...Object.fromEntries(
        extensions.map(({ name, description, type }) => [
          name,
          { description, anyOf: [type.jsonSchema, { const: false }, reference] },
        ]),
      ),
    },
  };
}

export const editorSchemas = {
  'config.json': configSchema(),
  'extensions.json': extensionsSchema(),
};

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  mkdirSync('schemas', { recursive: true });
  for (const [name, schema] of Object.entries(editorSchemas)) {
    writeFileSync(`schemas/${name}`, `${JSON.stringify(schema, null, 2)}\n`);
  }
}
