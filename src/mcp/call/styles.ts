import { toJson } from '../../core/json/index.js';
import type { ParameterStyle } from '../../core/model/operation.js';
import { isObject } from '../../core/values.js';
import { Unreadable } from '../../request/unreadable.js';

/** A name as it is, and its value as it goes on the wire. */
export type Pair = readonly [name: string, value: string];

export interface Styling {
  readonly name: string;
  readonly style: ParameterStyle;
  readonly explode: boolean;
}

type Encode = (text: string) => string;

const DELIMITERS: Partial<Record<ParameterStyle, string>> = {
  spaceDelimited: ' ',
  pipeDelimited: '|',
};

export function percentEncode(text: string): string {
  try {
    return encodeURIComponent(text);
  } catch {
    throw new Unreadable('must be valid Unicode');
  }
}

export function joinPairs(pairs: readonly Pair[]): string {
  return pairs.map(([name, value]) => `${percentEncode(name)}=${value}`).join('&');
}

export function textOf(value: unknown): string {
  if (typeof value === 'object') throw new Unreadable('must hold only text, numbers and booleans');
  return typeof value === 'string' ? value : toJson(value);
}

/** A value in the style `simple`, `label` or `matrix`. */
export function styledText(
  value: unknown,
  { name, style, explode }: Styling,
  encode: Encode,
): string {
  const escaped: Encode =
    style === 'label' ? (text) => encode(text).replaceAll('.', '%2E') : encode;
  const pieces = piecesOf(value, explode, escaped);
  if (style === 'label') return `.${pieces.join(explode ? '.' : ',')}`;
  if (style !== 'matrix') return pieces.join(',');
  const named = (piece: string) => `;${encode(name)}=${piece}`;
  if (!explode) return named(pieces.join(','));
  return pieces.map((piece) => (isObject(value) ? `;${piece}` : named(piece))).join('');
}

/** A value in one of the styles of a query, a cookie or a form. */
export function styledPairs(
  value: unknown,
  styling: Styling,
  encode: Encode = percentEncode,
): Pair[] {
  const { name, style, explode } = styling;
  if (style === 'deepObject') return bracketed(name, value, encode);
  if (explode && isObject(value)) {
    return Object.entries(value).flatMap(([key, member]) => exploded(key, member, encode));
  }
  if (explode) return exploded(name, value, encode);
  const delimiter = DELIMITERS[style];
  if (delimiter === undefined) return [[name, piecesOf(value, false, encode).join(',')]];
  const pieces = piecesOf(value, false, (text) => without(delimiter, text));
  return [[name, encode(pieces.join(delimiter))]];
}

/** For a delimiter that has no escape, and so would make two items of one. */
export function without(delimiter: string, text: string): string {
  if (text.includes(delimiter)) throw new Unreadable(`must not have "${delimiter}" inside an item`);
  return text;
}

function piecesOf(value: unknown, explode: boolean, encode: Encode): string[] {
  if (!isObject(value)) return [value].flat().map((item) => encode(textOf(item)));
  const members = Object.entries(value).map(([key, one]) => [encode(key), encode(textOf(one))]);
  return explode ? members.map((member) => member.join('=')) : members.flat();
}

function exploded(name: string, value: unknown, encode: Encode): Pair[] {
  const isFlatList = Array.isArray(value) && value.every((item) => typeof item !== 'object');
  return isFlatList
    ? value.map((item) => [name, encode(textOf(item))])
    : bracketed(name, value, encode);
}

function bracketed(name: string, value: unknown, encode: Encode): Pair[] {
  if (value === null) return [];
  if (typeof value !== 'object') return [[name, encode(textOf(value))]];
  return Object.entries(value).flatMap(([key, member]) => {
    if (/^$|[[\]]/.test(key))
      throw new Unreadable('must not have a key that is empty or has a bracket');
    return bracketed(`${name}[${key}]`, member, encode);
  });
}
