import type { Issue } from '../../core/http/http-error.js';
import type { Parameter } from '../../core/model/operation.js';
import { decodeLeniently } from '../../core/model/path-template.js';
import { nearest, quote } from '../../core/settings/suggest.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { aliasOf } from '../extensions.js';
import type { Setup } from '../setup.js';
import { decodeForm } from '../text/decoding.js';
import { type Field, FieldIndex } from '../text/fields.js';
import { groupPairs, type Pair, splitPairs } from '../text/pairs.js';
import { issueOf, pointerTo } from '../unreadable.js';
import { type LocationReader, parameterField, readField } from './reader.js';

export const UNKNOWN = 'unknown';

export function queryReader(
  parameters: readonly Parameter[],
  reserved: ReadonlySet<string>,
  setup: Setup,
): LocationReader {
  const fields = parameters.map((parameter) => parameterField(parameter, setup));
  const index = new FieldIndex(fields);
  const mayBeEmpty = parameters.map((parameter) => parameter.allowEmptyValue);
  // A client must not slip an unchecked value in under the name of a checked one.
  const checked = setup.mode.requests === false ? [] : parameters;
  const taken = new Set(checked.flatMap((one) => [one.name, aliasOf(one) ?? one.name]));

  // An exploded object with no members leaves no trace in a query. springdoc requires `Pageable` so.
  const mayBeBare = fields.filter(
    ({ spreads, expected }, position) =>
      spreads && parameters[position]?.required && setup.fits(expected.schema, {}),
  );

  function takeUnknown(pairs: readonly Pair[], values: JsonObject, issues: Issue[]): void {
    if (setup.mode.unknownQuery === 'ignore') return;
    if (setup.mode.unknownQuery === 'reject' && setup.mode.requests !== false) {
      for (const name of new Set(pairs.map(([name]) => name))) {
        issues.push(unknownName(name, issues.length === 0 ? fields : []));
      }
      return;
    }
    const decoded = pairs.map(([name, text]) => [name, decodeLoosely(String(text))] as const);
    for (const [name, value] of Object.entries(groupPairs(decoded))) {
      if (!Object.hasOwn(values, name) && !taken.has(name)) setOwn(values, name, value);
    }
  }

  return ({ search }, issues) => {
    const values: JsonObject = {};
    for (const { name } of mayBeBare) setOwn(values, name, {});
    if (search === '') return values;
    let pairs: Pair[];
    try {
      pairs = splitPairs(search, decodeForm);
    } catch (thrown) {
      issues.push(issueOf(thrown, 'query'));
      return values;
    }
    if (reserved.size > 0) pairs = pairs.filter(([name]) => !reserved.has(name));
    const unknown: Pair[] = [];
    const sorted = index.sort(pairs, unknown);
    for (let position = 0; position < fields.length; position++) {
      const sent = sorted[position];
      if (!sent) continue;
      const field = fields[position] as Field;
      if (mayBeEmpty[position] && isEmpty(field, sent)) takeEmpty(field, search, values, setup);
      else readField(field, sent, decodeForm, setup, 'query', values, issues);
    }
    if (unknown.length > 0) takeUnknown(unknown, values, issues);
    return values;
  };
}

/** Never fails: for text that is shown or passed on unchecked. */
export function decodeLoosely(text: string): string {
  return decodeLeniently(text.replaceAll('+', ' '));
}

function isEmpty(field: Field, pairs: readonly Pair[]): boolean {
  return pairs.every(([name, text]) => name === field.name && text === '');
}

/** Under `allowEmptyValue`: `?flag` is true, text may be empty, and all else counts as not sent. */
function takeEmpty({ name, expected }: Field, search: string, values: JsonObject, setup: Setup) {
  if (expected.takesBoolean && search.split('&').map(decodeLoosely).includes(name)) {
    setOwn(values, name, true);
  } else if (expected.takesText && !expected.hasDefault && setup.fits(expected.schema, '')) {
    setOwn(values, name, '');
  }
}

function unknownName(name: string, fields: readonly Field[]): Issue {
  const base = name.replace(/\[.*/s, '');
  const object = fields.find((field) => field.spreads && field.name === base);
  const known = fields.flatMap((field) => (field.spreads ? [...field.expected.names] : field.name));
  const meant = nearest(name, known);
  const advice = meant === undefined ? '' : `; did you mean ${quote(meant)}?`;
  const message = object
    ? `must be sent as its members, each under its own name: ${[...object.expected.names][0]}=…`
    : `is not a parameter of this operation${advice}`;
  return { in: 'query', path: pointerTo(name), code: UNKNOWN, message };
}
