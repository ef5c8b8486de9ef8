import type { Context } from '../../core/http/context.js';
import type { Exchange } from '../../core/http/exchange.js';
import type { Issue } from '../../core/http/http-error.js';
import type { Operation, Parameter } from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { type Check, checkOf } from '../check.js';
import { aliasOf } from '../extensions.js';
import type { Setup } from '../setup.js';
import { cookieReader } from './cookies.js';
import { headerReader } from './headers.js';
import { pathReader } from './path.js';
import { queryReader } from './query.js';
import { querystringReader, wholeQuerySchema } from './querystring.js';
import type { LocationReader } from './reader.js';
import { reservedQueryNames } from './reserved-names.js';

/** The parameters of one location, from text to what the handler gets. */
export class ParameterLocation {
  readonly #check: Check | undefined;
  readonly #aliases: ReadonlyMap<string, string> | undefined;
  /** Aliases too: a client must not slip an unchecked value in under one. */
  readonly #taken: ReadonlySet<string>;

  constructor(
    readonly name: Exclude<Issue['in'], 'body'>,
    readonly parameters: readonly Parameter[],
    readonly read: LocationReader,
    setup: Setup,
  ) {
    const whole = wholeQuerySchema(parameters[0]);
    if (whole) this.#check = wholeQueryCheck(whole, setup);
    else if (parameters.length > 0) this.#check = checkOf(schemaOf(parameters), name, setup);
    const aliases = parameters.map((one) => [one.name, aliasOf(one) ?? one.name] as const);
    if (aliases.some(([declared, alias]) => declared !== alias)) this.#aliases = new Map(aliases);
    this.#taken = new Set(aliases.flat());
  }

  check(values: JsonObject, context: Context, issues: Issue[]): JsonObject {
    return this.#check ? (this.#check(values, context, issues) as JsonObject) : values;
  }

  /** `undeclared` holds what the handler gets besides, such as all the other headers. */
  take(exchange: Exchange, issues: Issue[], undeclared?: JsonObject): JsonObject {
    const values = this.check(this.read(exchange, issues), exchange.context, issues);
    if (!this.#aliases && !undeclared) return values;
    const result: JsonObject = {};
    for (const name in undeclared) {
      if (!this.#taken.has(name)) setOwn(result, name, undeclared[name]);
    }
    for (const name in values) setOwn(result, this.#aliases?.get(name) ?? name, values[name]);
    return result;
  }
}

/** An operation's locations. Headers and cookies are there only if it declares any. */
export function locationsOf(operation: Operation, setup: Setup) {
  const declared = (location: Parameter['in']) =>
    operation.parameters.filter((parameter) => parameter.in === location);
  const [path, query, headers, cookies] = [
    declared('path'),
    declared('query'),
    declared('header'),
    declared('cookie'),
  ];
  const [whole] = declared('querystring');
  const reserved = reservedQueryNames(operation, setup.settings.explain);
  return {
    path: new ParameterLocation('path', path, pathReader(operation, path, setup), setup),
    query: whole
      ? new ParameterLocation('query', [whole], querystringReader(whole, reserved, setup), setup)
      : new ParameterLocation('query', query, queryReader(query, reserved, setup), setup),
    headers:
      headers[0] && new ParameterLocation('header', headers, headerReader(headers, setup), setup),
    cookies:
      cookies[0] && new ParameterLocation('cookie', cookies, cookieReader(cookies, setup), setup),
  };
}

export type ParameterLocations = ReturnType<typeof locationsOf>;

/** Parameters are checked together, as the properties of one object. */
export function schemaOf(parameters: readonly Parameter[]): Schema {
  return {
    type: ['object'],
    properties: new Map(parameters.map(({ name, schema }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name }) => name),
  };
}

/** A query that was left out gets its defaults, but is not held to what a sent one requires. */
function wholeQueryCheck(schema: Schema, setup: Setup): Check {
  const check = checkOf(schema, 'query', setup);
  return (value, context, issues) =>
    check(value, context, Object.keys(value as JsonObject).length > 0 ? issues : []);
}
