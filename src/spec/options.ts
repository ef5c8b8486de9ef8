import type { ValuesOf } from '../core/settings/read.js';
import {
  anyObject,
  boolean,
  choice,
  convert,
  either,
  list,
  map,
  oneOrMany,
  optional,
  required,
  scalar,
  text,
} from '../core/settings/types.js';
import { withLocation } from '../core/settings/with-location.js';
import { isObject } from '../core/values.js';
import type { OperationFields } from './overlays/fields.js';

/** `Validation` is what `x-validation` takes. */
export interface SpecOptions<Validation> {
  /**
   * The OpenAPI 3 or Swagger 2.0 document: a path, a URL, or an object, which is never written to.
   *
   * @example
   * spec: new URL('./openapi.yaml', import.meta.url)
   */
  spec: string | URL | object;
  /**
   * OpenAPI Overlay 1.0 or 1.1 documents, as paths, URLs or objects. They change the document in
   * order, before anything is checked.
   *
   * @example
   * overlays: ['policies.overlay.yaml']
   */
  overlays?: string | URL | object | readonly (string | URL | object)[] | undefined;
  /**
   * Fields to set on operations, by `operationId`, after the overlays. `'*'` is the document's
   * root. Objects merge with the document's, other values replace, and `null` removes.
   *
   * @example
   * operations: { '*': { 'x-cors': true }, getBook: { 'x-cache': { ttl: '30s' } } }
   */
  operations?: Readonly<Record<string, OperationFields<Validation> | undefined>> | undefined;
  /**
   * The prefix of every operation's path, in place of those that `servers` give.
   *
   * @example
   * basePath: '/v2'
   */
  basePath?: string;
  /**
   * `'all'` serves each operation under the path of every one of its servers, and under each `enum`
   * value of their variables. The default is `'first'`.
   *
   * @example
   * servers: 'all'
   */
  servers?: 'first' | 'all' | undefined;
  /**
   * Lets a `$ref` be fetched over HTTP at boot: from anywhere, or from below the listed URLs.
   *
   * @example
   * remoteRefs: ['https://schemas.example.com/shared/']
   */
  remoteRefs?: boolean | readonly string[];
}

const document = scalar('a path, a URL or an OpenAPI document', { type: 'string' }, (value) =>
  (typeof value === 'string' && value !== '') || isObject(value)
    ? (value as string | object)
    : undefined,
);

const overlay = scalar(
  'a path, a URL or an overlay',
  { anyOf: [{ type: 'string' }, { type: 'object' }] },
  (value) => (document.fits(value) ? (value as string | object) : undefined),
);

const fieldsById = map(optional(anyObject, 'The fields to set, such as x-cache or security.'));

const httpUrl = scalar('an http or https URL', { type: 'string' }, (value) =>
  typeof value === 'string' && /^https?:\/\//i.test(value) && URL.canParse(value)
    ? new URL(value)
    : undefined,
);

const pathPrefix = convert(text, (path, { faults, code, where, name }) => {
  if (/[?#{}]|:\/\//.test(path)) {
    faults.error(code, `${name} must be a plain path such as "/v1".`, where);
  }
  return path;
});

export const specOptions = {
  spec: required(document, 'The OpenAPI document, in YAML or JSON.'),
  overlays: optional(
    oneOrMany(withLocation(overlay)),
    'OpenAPI Overlay documents that change the document, in order.',
    [],
  ),
  operations: optional(withLocation(fieldsById), 'Fields to set by operationId. "*" is the root.'),
  basePath: optional(pathPrefix, 'The prefix of every operation, in place of those in servers.'),
  servers: optional(
    choice('first', 'all'),
    "Whether operations are served under the first server's path, or under those of all.",
    'first',
  ),
  remoteRefs: optional(
    either(boolean, list(httpUrl)),
    'Lets a $ref be fetched over HTTP: from anywhere, or from below the listed URLs.',
    false,
  ),
};

export type SpecSettings = ValuesOf<typeof specOptions>;
