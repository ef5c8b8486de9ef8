import { essenceOf, isJsonType } from '../../core/model/media-type.js';
import type { Encoding, Media } from '../../core/model/operation.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import { below } from '../unreadable.js';
import type { Decode } from './decoding.js';
import type { ExpectedType } from './expected-type.js';
import { type Field, FieldIndex, fieldValue, styledField } from './fields.js';
import { parseJson } from './json.js';
import { insertAt, keysOf, type Pair } from './pairs.js';
import { firstThatFits, type Text, TypedValue, type Typing, typed } from './typed.js';

export const FORM = 'application/x-www-form-urlencoded';

export type FormReader = (pairs: readonly Pair[], decode: Decode) => unknown;

/** Reads the fields of a urlencoded or multipart form into the object that its schema describes. */
export function formReader(media: Media, typing: Typing): FormReader {
  const whole = typing.expectedTypes.of(media.schema);
  const indexes = new Map<ExpectedType, FieldIndex>();

  const read = (expected: ExpectedType, pairs: readonly Pair[], decode: Decode): JsonObject => {
    let index = indexes.get(expected);
    if (!index) {
      const names = [...expected.names];
      index = new FieldIndex(names.map((name) => fieldOf(name, expected, media, typing)));
      indexes.set(expected, index);
    }
    const undeclared: Pair[] = [];
    const sorted = index.sort(pairs, undeclared);
    const others = new Map<string, Text>();
    for (const [name, value] of undeclared) {
      const keys = keysOf(name);
      const isTaken = expected.names.has(keys[0] ?? '');
      insertAt(
        others,
        isTaken ? [name] : keys,
        value instanceof TypedValue ? value : decode(value),
      );
    }
    const form: JsonObject = {};
    let name = '';
    try {
      for (const [position, field] of index.fields.entries()) {
        const sent = sorted[position];
        name = field.name;
        if (sent) setOwn(form, name, fieldValue(field, sent, decode, typing));
      }
      for (const [other, text] of others) {
        name = other;
        setOwn(form, name, typed(text, expected.property(name), typing));
      }
    } catch (thrown) {
      throw below(name, thrown);
    }
    return form;
  };

  if (whole.branches.length === 0) return (pairs, decode) => read(whole, pairs, decode);
  return (pairs, decode) =>
    firstThatFits(whole, typing, (expected) => read(expected, pairs, decode));
}

/** With any of these, a field is written as a query parameter is, and `contentType` is ignored. */
export function isStyled(encoding: Encoding | undefined): boolean {
  return (encoding?.style ?? encoding?.explode ?? encoding?.allowReserved) !== undefined;
}

/** Parses a field that is said to be JSON. A string may come with its quotes or without. */
export function jsonField(
  text: string,
  expected: ExpectedType,
  typing: Typing,
): string | TypedValue {
  const isText = expected.isOnlyText || (expected.item().isOnlyText && !text.startsWith('['));
  if (isText && !text.startsWith('"')) return text;
  return new TypedValue(parseJson(text, expected, typing.bigIntegers), true);
}

function fieldOf(name: string, form: ExpectedType, media: Media, typing: Typing): Field {
  const expected = form.property(name);
  const encoding = media.encoding.get(name);
  if (isStyled(encoding)) {
    const style = encoding?.style ?? 'form';
    return styledField(name, expected, style, encoding?.explode ?? style === 'form');
  }
  const types = encoding?.contentType?.split(',') ?? [];
  const isJson = types.length > 0 && types.every((type) => isJsonType(essenceOf(type)));
  const holdsStructure =
    expected.takesObject || (expected.takesArray && !expected.item().takesText);
  // Swagger UI sends a list as one part, with commas.
  const mayBeJoined = media.type !== FORM && expected.isListWithoutCommas;
  // OpenAPI's versions disagree on how an object is written here, and so do clients: as JSON, with
  // brackets, or as its members. No one of them can be mistaken for another.
  return {
    name,
    expected,
    style: 'form',
    explode: true,
    takesBrackets: expected.takesArray || expected.takesObject || expected.isUntyped,
    spreads: media.type === FORM && !isJson && expected.takesObject && 'declared',
    parse(text) {
      const looksLikeJson = holdsStructure && !expected.takesText && /^\s*[[{]/.test(text);
      if (isJson || looksLikeJson) return jsonField(text, expected, typing);
      return mayBeJoined && text.includes(',') ? text.split(',') : text;
    },
  };
}
