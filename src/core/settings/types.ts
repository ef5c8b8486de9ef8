import { isMap, isObject, type JsonObject, own, setOwn } from '../values.js';
import type { Fields, SettingContext, SettingType, ValueOf, ValuesOf } from './read.js';
import type { Key } from './source-location.js';
import { didYouMean, quote } from './suggest.js';
import { LONGEST_TIMER, parseDuration, parseSize } from './units.js';

/** The type of one value: `parse` gives `undefined` for what does not fit. */
export function scalar<T>(
  expected: string,
  jsonSchema: JsonObject | undefined,
  parse: (value: unknown) => T | undefined,
): SettingType<T> {
  return {
    expected,
    jsonSchema,
    fits: (value) => parse(value) !== undefined,
    read: (value, context) => parse(value) ?? refuse(expected, value, context),
  };
}

export const boolean = scalar('true or false', { type: 'boolean' }, (value) =>
  typeof value === 'boolean' ? value : undefined,
);

export const text = scalar('text', { type: 'string' }, (value) =>
  typeof value === 'string' ? value : undefined,
);

export function integer(minimum: number, maximum = Number.MAX_SAFE_INTEGER): SettingType<number> {
  const bounded = maximum < Number.MAX_SAFE_INTEGER;
  return scalar(
    `a whole number ${bounded ? `from ${minimum} to ${maximum}` : `of at least ${minimum}`}`,
    { type: 'integer', minimum, ...(bounded && { maximum }) },
    (value) =>
      typeof value === 'number' && Number.isInteger(value) && value >= minimum && value <= maximum
        ? value
        : undefined,
  );
}

const AMOUNT = { type: ['number', 'string'], pattern: '^\\s*\\d+(\\.\\d+)?\\s*[A-Za-z]*\\s*$' };

/** Read as milliseconds, above zero. */
export const duration = scalar(
  'a duration above zero, such as "500ms", "30s" or "2 hours"',
  { ...AMOUNT, exclusiveMinimum: 0 },
  (value) => parseDuration(value) || undefined,
);

/** A duration that a timer can wait for. */
export const timeout = scalar(
  'a duration above zero and under 24 days, such as "5s"',
  duration.jsonSchema,
  (value) => {
    const milliseconds = parseDuration(value);
    return milliseconds && milliseconds <= LONGEST_TIMER ? milliseconds : undefined;
  },
);

/** Read as bytes. */
export const size = scalar('a size such as "100kb" or "5mb"', { ...AMOUNT, minimum: 0 }, parseSize);

/** An object whose content is someone else's to check. */
export const anyObject = scalar('an object', { type: 'object' }, (value) =>
  isObject(value) ? value : undefined,
);

export function callback<F extends (...args: never[]) => unknown>(): SettingType<F> {
  return scalar('a function', undefined, (value) =>
    typeof value === 'function' ? (value as F) : undefined,
  );
}

/** An object from code that has these methods, such as a logger. */
export function withMethods<T>(expected: string, ...methods: string[]): SettingType<T> {
  return scalar(expected, undefined, (value) =>
    methods.every((method) => typeof (value as JsonObject | null)?.[method] === 'function')
      ? (value as T)
      : undefined,
  );
}

export function choice<const T extends readonly (string | boolean)[]>(
  ...values: T
): SettingType<T[number]> {
  const expected = values.map((value) => JSON.stringify(value)).join(' or ');
  return scalar(expected, { enum: values }, (value) => values.find((known) => known === value));
}

export function list<T>(item: SettingType<T>): SettingType<T[]> {
  return {
    expected: 'a list',
    jsonSchema: item.jsonSchema && { type: 'array', items: item.jsonSchema },
    fits: Array.isArray,
    read: (value, context) =>
      Array.isArray(value)
        ? value.map((entry, index) => item.read(entry, inside(context, index)))
        : refuse('a list', value, context),
  };
}

/** One item or a list of them, read as a list. */
export function oneOrMany<T>(item: SettingType<T>): SettingType<T[]> {
  return either(
    list(item),
    convert(item, (value) => [value]),
  );
}

/** An object whose keys the user chooses. Read as a Map, where no key is special. */
export function map<T>(entry: SettingType<T>): SettingType<Map<string, T>> {
  return {
    expected: 'an object',
    jsonSchema: entry.jsonSchema && { type: 'object', additionalProperties: entry.jsonSchema },
    fits: isObject,
    read(value, context) {
      if (!isObject(value) || isMap(value)) return refuse('an object', value, context);
      const keys = Object.keys(value);
      return new Map(keys.map((key) => [key, entry.read(value[key], inside(context, key))]));
    },
  };
}

/** A sentence on where a setting belongs, for a key that is no field but is a likely guess. */
export type Redirect = (key: string) => string | undefined;

/** An object with these fields and no others. */
export function object<F extends Fields>(fields: F, redirect?: Redirect): SettingType<ValuesOf<F>> {
  const names = Object.keys(fields);
  const plain = Object.entries(fields).filter(([, field]) => field.jsonSchema);
  const required = plain.filter(([, field]) => !field.optional).map(([name]) => name);
  return {
    expected: 'an object',
    jsonSchema: {
      type: 'object',
      properties: Object.fromEntries(plain.map(([name, field]) => [name, field.jsonSchema])),
      ...(required.length > 0 && { required }),
      additionalProperties: false,
    },
    fits: isObject,
    read(value, context) {
      if (!isObject(value)) return refuse('an object', value, context);
      for (const key of Object.keys(value)) {
        if (!Object.hasOwn(fields, key)) refuseKey(key, names, context, redirect?.(key));
      }
      const result: JsonObject = {};
      for (const [name, field] of Object.entries(fields)) {
        setOwn(result, name, field.read(own(value, name), inside(context, name)));
      }
      return result as ValuesOf<F>;
    },
  };
}

/** The first type that the value fits. */
export function either<const S extends readonly SettingType<unknown>[]>(
  ...types: S
): SettingType<ValueOf<S[number]>> {
  const expected = [...new Set(types.map((type) => type.expected))].join(', or ');
  const anyOf = types.map((type) => type.jsonSchema).filter((schema) => schema !== undefined);
  return {
    expected,
    jsonSchema: anyOf.length > 1 ? { anyOf } : anyOf[0],
    fits: (value) => types.some((type) => type.fits(value)),
    read(value, context) {
      const chosen = types.find((type) => type.fits(value));
      if (!chosen) return refuse(expected, value, context);
      return chosen.read(value, context) as ValueOf<S[number]>;
    },
  };
}

/** `change` runs on a sound value only, and may report faults of its own. */
export function convert<T, U>(
  type: SettingType<T>,
  change: (value: T, context: SettingContext) => U,
): SettingType<U> {
  return {
    ...type,
    read(value, context) {
      const before = context.faults.errorsReported;
      const result = type.read(value, context);
      return context.faults.errorsReported === before ? change(result, context) : (result as never);
    },
  };
}

/** A field that may be left out. `fallback` is written as the user would write it. */
export function optional<T>(type: SettingType<T>, description: string): SettingType<T | undefined>;
export function optional<T>(
  type: SettingType<T>,
  description: string,
  fallback: unknown,
): SettingType<T>;
export function optional<T>(
  type: SettingType<T>,
  description: string,
  fallback?: unknown,
): SettingType<T | undefined> {
  const annotations = { description, ...(fallback !== undefined && { default: fallback }) };
  return {
    ...type,
    optional: true,
    jsonSchema: type.jsonSchema && { ...type.jsonSchema, ...annotations },
    read(value, context) {
      const given = value === undefined ? fallback : value;
      return given === undefined ? undefined : type.read(given, context);
    },
  };
}

export function required<T>(type: SettingType<T>, description: string): SettingType<T> {
  return { ...type, jsonSchema: type.jsonSchema && { ...type.jsonSchema, description } };
}

function inside(context: SettingContext, key: Key): SettingContext {
  const suffix = typeof key === 'number' ? `[${key}]` : `${context.name && '.'}${key}`;
  return { ...context, where: context.where.at(key), name: context.name + suffix };
}

function refuse(
  expected: string,
  value: unknown,
  { faults, code, where, name }: SettingContext,
): never {
  const subject = name || 'the options';
  const message =
    value === undefined
      ? `${subject} is missing. It must be ${expected}.`
      : `${subject} must be ${expected}, not ${describe(value)}.`;
  faults.error(code, message, where);
  return undefined as never;
}

function refuseKey(
  key: string,
  known: string[],
  { faults, code, where, name }: SettingContext,
  redirection?: string,
): void {
  const complaint = name ? `${name} has no setting` : 'there is no option';
  const advice = redirection
    ? ` ${redirection}`
    : didYouMean(key, known, `Choose from: ${known.join(', ')}.`);
  faults.error(code, `${complaint} ${quote(key)}.${advice}`, where.at(key));
}

function describe(value: unknown): string {
  // A mistyped URL may hold a password.
  if (typeof value === 'string') return quote(value.replace(/[^/]*@/s, '***@').slice(0, 80));
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'function') return 'a function';
  if (isMap(value)) return 'a Map';
  return isObject(value) ? 'an object' : String(value);
}
