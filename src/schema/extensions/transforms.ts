import type { Context } from '../../core/http/context.js';
import { HttpError, problem } from '../../core/http/http-error.js';
import { possiblePartsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { itemSchemaOf } from '../../core/model/schema/members.js';
import { admits } from '../../core/model/schema/types.js';
import type { Transform } from '../options.js';
import { clamping } from './clamp.js';
import { relativeDate } from './relative-date.js';

/** `api.validate` runs outside any request, so it has no context. */
export type TransformFunction = (
  value: unknown,
  schema: Schema,
  context: Context | undefined,
) => unknown;

const ENTITIES = new Map([
  ['&', '&amp;'],
  ['<', '&lt;'],
  ['>', '&gt;'],
  ['"', '&quot;'],
  ["'", '&#x27;'],
  ['/', '&#x2F;'],
  ['\\', '&#x5C;'],
  ['`', '&#96;'],
]);
const CHARACTERS = new Map([...ENTITIES].map(([character, entity]) => [entity, character]));
CHARACTERS.set('&#39;', "'");

const ON_ONE_VALUE: [string, TransformFunction][] = [
  ['trim', onText((text) => text.trim())],
  ['ltrim', onText((text) => text.trimStart())],
  ['rtrim', onText((text) => text.trimEnd())],
  ['lowercase', onText((text) => text.toLowerCase())],
  ['uppercase', onText((text) => text.toUpperCase())],
  [
    'escape',
    onText((text) => text.replace(/[&<>"'/\\`]/g, (found) => ENTITIES.get(found) ?? found)),
  ],
  [
    'unescape',
    onText((text) => text.replace(/&#?\w{2,4};/g, (found) => CHARACTERS.get(found) ?? found)),
  ],
  ['emptyToNull', (value) => (value === '' ? null : value)],
  ['clamp', clamping({ raises: true, lowers: true })],
  ['clampMin', clamping({ raises: true, lowers: false })],
  ['clampMax', clamping({ raises: false, lowers: true })],
  ['relativeDate', onText(resolveDate)],
  ['me', (value, schema, context) => (value === 'me' ? idOfCaller(schema, context) : value)],
];

export const BUILT_IN_TRANSFORMS: ReadonlyMap<string, TransformFunction> = new Map(
  ON_ONE_VALUE.map(([name, transform]) => [name, alsoOnItems(transform)]),
);

export const BUILT_IN_PARSERS: ReadonlyMap<string, TransformFunction> = new Map([
  ['Date', parseDate],
]);

/** A user's function never sees `null`, so that one on a nullable schema needs no guard. */
export function fromUser(transform: Transform): TransformFunction {
  return (value, _schema, context) =>
    value === null ? null : transform(value, context as Context);
}

/** `trim` on a list can only mean its items. */
function alsoOnItems(transform: TransformFunction): TransformFunction {
  return (value, schema, context) => {
    if (!Array.isArray(value)) return transform(value, schema, context);
    const items = itemSchemaOf(schema) ?? {};
    return value.map((item) => transform(item, items, context));
  };
}

function onText(change: (text: string, schema: Schema) => unknown): TransformFunction {
  return (value, schema) => (typeof value === 'string' ? change(value, schema) : value);
}

function resolveDate(text: string, schema: Schema): string {
  const moment = relativeDate(text)?.toISOString();
  if (!moment) return text;
  const isDay = possiblePartsOf(schema).some(({ format }) => format === 'date');
  return isDay ? moment.slice(0, 10) : moment;
}

function idOfCaller(schema: Schema, context: Context | undefined): unknown {
  const id: unknown = context?.principal?.id ?? context?.principal?.sub;
  if (id === undefined || id === null) {
    throw problem('forbidden', '"me" stands for the caller, and this request names none');
  }
  if (typeof id === 'number' && admits(schema, 'integer')) return id;
  const text = String(id);
  return !admits(schema, 'string') && /^\d{1,15}$/.test(text) ? Number(text) : text;
}

function parseDate(value: unknown): unknown {
  if (typeof value !== 'string' && typeof value !== 'number') return value;
  const date = new Date(value);
  if (Number.isNaN(date.getTime())) throw new HttpError(400, 'must be a date');
  return date;
}
