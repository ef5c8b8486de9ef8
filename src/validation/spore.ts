import type { Runtime } from '../core/http/runtime.js';
import { isJsonType } from '../core/model/media-type.js';
import type { Operation, Parameter } from '../core/model/operation.js';
import { parseTemplate } from '../core/model/path-template.js';
import { propertyNamesOf } from '../core/model/schema/members.js';
import { isObject } from '../core/values.js';

/**
 * An API as SPORE clients read it.
 *
 * @example
 * const { methods }: SporeDescription = api.describe('spore');
 */
export interface SporeDescription {
  name: string;
  version: string;
  /** The origin of the document's first server, if it has one. Each path has its base path. */
  base_url?: string;
  formats: string[];
  methods: Record<string, SporeMethod>;
}

interface SporeMethod {
  method: string;
  path: string;
  description?: string;
  required_params: string[];
  optional_params: string[];
  headers?: Record<string, string>;
  required_payload?: true;
  expected_status?: number[];
  authentication: boolean;
}

export function describeSpore({ name, document }: Runtime): SporeDescription {
  const { version } = document;
  const operations = document.operations.filter(({ internal }) => !internal);
  const types = operations
    .flatMap(({ responses }) => [...responses.values()])
    .flatMap(({ content }) => content.map(({ type }) => type));
  const origin = originOf(document.bundle().servers);
  return {
    name,
    version,
    ...(origin && { base_url: origin }),
    formats: [
      ...(types.some(isJsonType) ? ['json'] : []),
      ...(types.some((type) => /[/+]xml$/.test(type)) ? ['xml'] : []),
    ],
    methods: Object.fromEntries(operations.map((one) => [one.id, methodOf(one)])),
  };
}

function methodOf(operation: Operation): SporeMethod {
  const { method, parameters, requestBody, responses, security } = operation;
  const { literals, names } = parseTemplate(operation.basePath + operation.path);
  const description = operation.summary ?? operation.description;
  const headers = parameters.filter((parameter) => parameter.in === 'header');
  const statuses = [...responses.keys()].filter((key) => /^[23]\d\d$/.test(key)).map(Number);
  const isOpenEnded = [...responses.keys()].some((key) => /^[23]XX$/.test(key));
  return {
    method,
    path: literals
      .map((text, index) => (index ? `:${placeholder(names[index - 1])}${text}` : text))
      .join(''),
    ...(description && { description }),
    required_params: parameters.filter(isRequired).flatMap(namesOf),
    optional_params: parameters.filter((parameter) => !isRequired(parameter)).flatMap(namesOf),
    ...(headers.length > 0 && {
      headers: Object.fromEntries(headers.map(({ name }) => [name, `:${placeholder(name)}`])),
    }),
    ...(requestBody?.required && { required_payload: true }),
    ...(statuses.length > 0 && !isOpenEnded && { expected_status: statuses }),
    authentication: security.length > 0 && security.every((schemes) => schemes.length > 0),
  };
}

/** What a caller passes. SPORE has no cookies. */
function namesOf(parameter: Parameter): string[] {
  if (parameter.in === 'cookie') return [];
  if (parameter.in === 'path' || parameter.in === 'header') return [placeholder(parameter.name)];
  return membersOf(parameter) ?? [parameter.name];
}

function isRequired(parameter: Parameter): boolean {
  return parameter.required && !membersOf(parameter);
}

/** The names in the query, for an object that is sent by its members. */
function membersOf({ name, in: location, style, explode, content, schema }: Parameter) {
  const members = propertyNamesOf(schema);
  if (location === 'querystring') return members;
  if (location !== 'query' || content || members.length === 0) return undefined;
  if (style === 'deepObject') return members.map((member) => `${name}[${member}]`);
  return explode ? members : undefined;
}

/** A client finds `:name` by its word characters. */
function placeholder(name = ''): string {
  return name.replace(/\W/g, '_');
}

function originOf(servers: unknown): string | undefined {
  const server: unknown = Array.isArray(servers) ? servers[0] : undefined;
  if (!isObject(server) || typeof server.url !== 'string') return undefined;
  const variables = isObject(server.variables) ? server.variables : {};
  const url = server.url.replace(/\{([^{}]+)\}/g, (_, name: string) => {
    const variable = variables[name];
    return isObject(variable) ? String(variable.default) : '';
  });
  return /^https?:/i.test(url) && URL.canParse(url) ? new URL(url).origin : undefined;
}
