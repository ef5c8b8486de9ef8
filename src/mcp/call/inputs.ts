import type { Issue } from '../../core/http/http-error.js';
import { toJson } from '../../core/json/index.js';
import { isJsonType } from '../../core/model/media-type.js';
import type { Parameter } from '../../core/model/operation.js';
import { parseTemplate } from '../../core/model/path-template.js';
import { intendedTypesOf } from '../../core/model/schema/implied-types.js';
import { typeOfValue } from '../../core/model/schema/types.js';
import { nearest, quote } from '../../core/settings/suggest.js';
import type { JsonObject } from '../../core/values.js';
import { reservedQueryNames } from '../../request/parameters/reserved-names.js';
import { FORM } from '../../request/text/form.js';
import { assertShallow, assertUnrounded } from '../../request/text/json.js';
import { below, issueOf, pointerTo, Unreadable } from '../../request/unreadable.js';
import { BODY } from '../tools/arguments.js';
import type { Tool } from '../tools/index.js';
import { expectedTypes } from '../tools/media.js';
import { type Body, bodyOf, formPairs } from './body.js';
import {
  joinPairs,
  type Pair,
  percentEncode,
  styledPairs,
  styledText,
  textOf,
  without,
} from './styles.js';

/** A call's arguments, each written in its parameter's style for the stage that reads and checks it. */
export class CallInputs {
  readonly pathValues: string[];
  readonly query: string[] = [];
  readonly headers = new Map<string, string>();
  readonly cookies: Pair[] = [];
  body: Body | undefined;
  /** What could not be written so that it reads back as it was given. */
  readonly issues: Issue[] = [];
  readonly #pathNames: readonly string[];

  constructor(
    private readonly tool: Tool,
    given: JsonObject,
    /** Whether the app's own parser has read the call, which rounds large integers. */
    private readonly isParsedByHost: boolean,
  ) {
    this.#pathNames = parseTemplate(tool.operation.path).names;
    this.pathValues = this.#pathNames.map(() => '');
    for (const [name, value] of Object.entries(given)) this.#take(name, value);
    for (const [name, parameter] of tool.parameters) {
      if (parameter.in !== 'path' || (Object.hasOwn(given, name) && given[name] !== null)) continue;
      const path = pointerTo(parameter.name);
      this.issues.push({ in: 'path', path, code: 'required', message: 'is required' });
    }
  }

  #take(name: string, value: unknown): void {
    const { parameters, body } = this.tool;
    const header = parameters.get(name.toLowerCase());
    const parameter = parameters.get(name) ?? (header?.in === 'header' ? header : undefined);
    try {
      assertShallow(value);
      const declared = parameter ?? (name === BODY ? body?.media : undefined);
      if (declared && this.isParsedByHost)
        assertUnrounded(value, expectedTypes.of(declared.schema));
      if (parameter) {
        // Models send null for what they mean to leave out, and no style can write one.
        if (value !== null) this.#write(parameter, value);
      } else if (name === BODY && body) {
        const takesNull = body.media.schema && intendedTypesOf(body.media.schema).has('null');
        if (value !== null || (takesNull && body.format === 'json'))
          this.body = bodyOf(value, body);
      } else {
        const meant = nearest(name, [...parameters.keys(), ...(body ? [BODY] : [])]);
        const advice = meant === undefined ? '' : `; did you mean ${quote(meant)}?`;
        const message = `is not an argument of this tool${advice}`;
        this.issues.push({ in: 'query', path: pointerTo(name), code: 'unknown', message });
      }
    } catch (thrown) {
      const location = parameter?.in === 'querystring' ? 'query' : (parameter?.in ?? 'body');
      this.issues.push(issueOf(parameter ? below(parameter.name, thrown) : thrown, location));
    }
  }

  #write(parameter: Parameter, given: unknown): void {
    const { name, content, in: location } = parameter;
    if (location === 'querystring' && content?.type === FORM) {
      this.query.push(joinPairs(this.#checkedNames(formPairs(given, content), parameter, 'query')));
      return;
    }
    if (!content) assertStructureFits(given, parameter);
    const value = content ? contentOf(given, content) : given;
    const styling = content ? ({ name, style: 'form', explode: true } as const) : parameter;
    if (location === 'path') {
      const text = styledText(value, styling, percentEncode);
      // No URL could give the operation an empty one.
      if (text === '') throw new Unreadable('must not be empty');
      this.pathValues[this.#pathNames.indexOf(name)] = text.replace(/^\.\.?$/, (dots) =>
        '%2E'.repeat(dots.length),
      );
    } else if (location === 'header') {
      const encode = (text: string) => (typeof value === 'object' ? without(',', text) : text);
      this.headers.set(name, printable(styledText(value, styling, encode)));
    } else if (location === 'cookie') {
      const encode =
        parameter.style === 'cookie'
          ? (text: string) => without(';', printable(text))
          : percentEncode;
      const pairs = this.#checkedNames(styledPairs(value, styling, encode), parameter, 'cookie');
      if (pairs.some(([key]) => /[^!-~]|[;=]/.test(key)))
        throw new Unreadable('has a key that no cookie can have');
      this.cookies.push(...pairs);
    } else if (location === 'querystring') {
      this.query.push(percentEncode(textOf(value)));
    } else {
      this.query.push(
        joinPairs(this.#checkedNames(styledPairs(value, styling), parameter, 'query')),
      );
    }
  }

  /** An object's members stand under their own names, where one could pass for a credential. */
  #checkedNames(pairs: Pair[], parameter: Parameter, location: 'query' | 'cookie'): Pair[] {
    const { operation, credentials } = this.tool;
    const others = operation.parameters.filter((one) => one.in === location && one !== parameter);
    const taken = new Set([
      ...credentials[location],
      ...others.map(({ name }) => name),
      ...(location === 'query' ? reservedQueryNames(operation, true) : []),
    ]);
    for (const [name] of pairs) {
      const stem = name.startsWith(parameter.name) ? name : name.replace(/\[.*/s, '');
      if (taken.has(name) || taken.has(stem))
        throw new Unreadable(`must not have the key ${quote(stem)}`);
    }
    return pairs;
  }
}

function contentOf(value: unknown, content: NonNullable<Parameter['content']>): string {
  if (isJsonType(content.type)) return toJson(value);
  return content.type === FORM ? joinPairs(formPairs(value, content)) : textOf(value);
}

/** Once written, a list would pass for the text `a,b`. */
function assertStructureFits(value: unknown, { schema }: Parameter): void {
  const types = intendedTypesOf(schema);
  if (typeof value !== 'object' || types.size === 0 || types.has(typeOfValue(value))) return;
  throw new Unreadable(`must be ${[...types].join(' or ')}`, 'type');
}

function printable(text: string): string {
  if (/[^\t -~\xa0-\xff]/.test(text))
    throw new Unreadable('must be printable Latin-1 text on one line');
  return text;
}
