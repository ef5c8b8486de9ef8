import type { Faults } from '../settings/faults.js';
import type { SourceLocation } from '../settings/source-location.js';
import type { JsonObject } from '../values.js';
import type { Extensions } from './extension.js';
import type { Schema } from './schema/index.js';

/** A checked document with references followed and defaults applied, whatever its version. */
export interface ApiDocument extends BasePaths {
  readonly where: SourceLocation;
  /** The absolute path of each local file that it was read from. */
  readonly files: readonly string[];
  readonly title: string;
  /** `info.version`, as written. */
  readonly version: string;
  readonly operations: readonly Operation[];
  /** `components.schemas`. */
  readonly schemas: ReadonlyMap<string, Schema>;
  /** Every node of the schema graph, once each, for checks at boot. */
  readonly allSchemas: readonly Schema[];
  /** Those that are well formed. A faulty one stops the boot only if something names it. */
  readonly securitySchemes: ReadonlyMap<string, SecurityScheme>;
  /** For a name that `securitySchemes` lacks: reports its fault, or gives false if none is declared. */
  reportFaultyScheme(name: string): boolean;
  readonly extensions: Extensions;
  /**
   * Reads a JSON Schema 2020-12 from outside the document, and keeps nothing of it. It may refer
   * to its own parts and to `#/components/schemas/…`.
   */
  readSchema(json: unknown, where: SourceLocation, faults: Faults): Schema;
  /**
   * The document as one self-contained JSON value, from the same resolution as the records. In
   * `paths`, a `$ref` is a schema's, or leads to a component and has nothing enforced beside it.
   * Made on first call. It shares parts with the source, so never write to it.
   */
  bundle(): JsonObject;
  /** Tells one version of the document from another. Made on first call. */
  fingerprint(): string;
}

/** Where an operation's `servers` put it. Operations with the same servers share the lists. */
export interface BasePaths {
  /** The first server's. Empty, or decoded text such as `/v1`, with no trailing slash. */
  readonly basePath: string;
  /** `basePath`, then those of the other servers and of the variables' `enum` values. */
  readonly basePaths: readonly string[];
  /** Those that cannot be listed, such as `/{tenant}/api` where `tenant` has no `enum`. */
  readonly basePathTemplates: readonly string[];
  /** Whether all of `basePaths` are served, and not only the first. */
  readonly servesAll: boolean;
}

export interface Operation extends BasePaths {
  readonly where: SourceLocation;
  /** The `operationId`, or `GET /books/{id}` without one. */
  readonly id: string;
  /** Upper case. */
  readonly method: string;
  /** The template, without the base path. A wildcard such as `*name` is `{name}` here. */
  readonly path: string;
  /** The template as written: its key in `paths`. */
  readonly pathKey: string;
  readonly summary?: string | undefined;
  readonly description?: string | undefined;
  readonly tags: readonly string[];
  readonly deprecated: boolean;
  /** It is served, but not shown to outsiders. */
  readonly internal: boolean;
  /** The path item's too. Each `{name}` in the template has exactly one `path` parameter. */
  readonly parameters: readonly Parameter[];
  readonly requestBody?: RequestBody | undefined;
  /** By `200`, `2XX` or `default`. */
  readonly responses: ReadonlyMap<string, DeclaredResponse>;
  /** Any one entry lets a caller in. No entries means no security. */
  readonly security: readonly SecurityRequirement[];
  /** The nearest of the operation's, the path item's and the root's, in specwire's spelling. */
  readonly extensions: Extensions;
}

export type ParameterStyle =
  | 'simple'
  | 'label'
  | 'matrix'
  | 'form'
  | 'spaceDelimited'
  | 'pipeDelimited'
  | 'deepObject'
  | 'cookie';

export interface Parameter {
  readonly where: SourceLocation;
  /** Lower case for a header. */
  readonly name: string;
  readonly in: 'path' | 'query' | 'querystring' | 'header' | 'cookie';
  readonly required: boolean;
  readonly style: ParameterStyle;
  readonly explode: boolean;
  readonly allowReserved: boolean;
  readonly allowEmptyValue: boolean;
  /** Its own, or that of `content`. */
  readonly schema: Schema;
  /** Set when `content` describes the parameter; the style then has no meaning. */
  readonly content?: Media | undefined;
  readonly description?: string | undefined;
  readonly deprecated: boolean;
  readonly examples: Examples;
  readonly extensions: Extensions;
}

export interface RequestBody {
  readonly where: SourceLocation;
  readonly required: boolean;
  readonly description?: string | undefined;
  readonly content: readonly Media[];
}

export interface Media {
  readonly where: SourceLocation;
  /** A type or range in lower case, without parameters: `application/json`, `image/*`. */
  readonly type: string;
  /** The key as written, parameters included. */
  readonly declaredAs: string;
  readonly schema?: Schema | undefined;
  readonly itemSchema?: Schema | undefined;
  readonly encoding: ReadonlyMap<string, Encoding>;
  /** For the first parts of a multipart body that is a list. */
  readonly prefixEncoding?: readonly (Encoding | undefined)[] | undefined;
  /** For the parts after those. */
  readonly itemEncoding?: Encoding | undefined;
  readonly examples: Examples;
}

/** Values by name, in the document's order. A lone `example` has the name `default`. */
export type Examples = ReadonlyMap<string, unknown>;

/** Only what the document wrote: whether `style` and its kin are present changes the meaning. */
export interface Encoding {
  readonly contentType?: string | undefined;
  readonly style?: ParameterStyle | undefined;
  readonly explode?: boolean | undefined;
  readonly allowReserved?: boolean | undefined;
  readonly headers: readonly Parameter[];
}

export interface DeclaredResponse {
  readonly where: SourceLocation;
  readonly description?: string | undefined;
  /** Without `Content-Type`, which OpenAPI says to ignore here. */
  readonly headers: readonly Parameter[];
  readonly content: readonly Media[];
}

/** Every scheme must pass. An empty list lets anyone in. */
export type SecurityRequirement = readonly {
  readonly scheme: SecurityScheme;
  readonly scopes: readonly string[];
}[];

export type SecurityScheme = { readonly name: string; readonly where: SourceLocation } & (
  | { readonly type: 'apiKey'; readonly in: 'header' | 'query' | 'cookie'; readonly key: string }
  | { readonly type: 'http' /** Lower case. */; readonly scheme: string }
  | { readonly type: 'oauth2' | 'mutualTLS' }
  | { readonly type: 'openIdConnect'; readonly openIdConnectUrl: string }
);

/** The response that describes a status: its own, else its range's, else the default. */
export function responseFor(operation: Operation, status: number): DeclaredResponse | undefined {
  const { responses } = operation;
  return (
    responses.get(String(status)) ??
    responses.get(`${Math.floor(status / 100)}XX`) ??
    responses.get('default')
  );
}

/** The status of a handler's plain return value: the lowest declared 2xx. */
export function successStatus(operation: Operation): number {
  const declared = [...operation.responses.keys()].filter((key) => /^2(\d\d|XX)$/.test(key));
  return declared.length ? Math.min(...declared.map((key) => Number(key) || 200)) : 200;
}
