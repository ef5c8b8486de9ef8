import type { Parameter } from '../../core/model/operation.js';
import { Unreadable } from '../unreadable.js';
import type { Decode } from './decoding.js';
import type { ExpectedType } from './expected-type.js';
import { insertAt } from './pairs.js';
import { firstThatFits, single, type Text, type Typing, typed } from './typed.js';

export type Split = (text: string) => string[];

/** Gives the value of one parameter from its text as sent. */
export type ValueReader = (text: string) => unknown;

/** How an array or an object is written in one piece of text. */
export interface Layout {
  readonly split: Split;
  readonly decode: Decode;
  /** Whether members are `a=1,b=2` rather than `a,1,b,2`. */
  readonly explode: boolean;
}

export const atCommas: Split = (text) => text.split(',');

/** Cuts before it decodes, so an encoded delimiter stays inside its item. */
export function structureOf(text: string, expected: ExpectedType, layout: Layout): Text {
  const { split, decode, explode } = layout;
  if (!expected.takesArray && !expected.takesObject) return decode(text);
  if (expected.delimiter) return text === '' ? [] : decode(text).split(expected.delimiter);
  // `URLSearchParams` and `encodeURIComponent` encode the commas of a joined list too.
  const isOverEncoded = split === atCommas && text.includes('%') && expected.isListWithoutCommas;
  if (isOverEncoded) return split(decode(text));
  const pieces = text === '' ? [] : split(text);
  const hasMembers = explode && text.includes('=');
  if (expected.takesScalar && pieces.length < 2 && !(expected.takesObject && hasMembers)) {
    return decode(text);
  }
  if (expected.takesArray && !(expected.takesObject && hasMembers)) return pieces.map(decode);
  const members = new Map<string, Text>();
  for (const [name, value] of explode ? pieces.map(atEquals) : inTwos(pieces)) {
    insertAt(members, [decode(name)], decode(value));
  }
  return members;
}

/** Reads a path or header parameter: the styles `simple`, `label` and `matrix`. */
export function styledReader(
  parameter: Parameter,
  { split, decode }: Omit<Layout, 'explode'>,
  typing: Typing,
): ValueReader {
  const whole = typing.expectedTypes.of(parameter.schema);
  const layout = { split, decode, explode: parameter.explode };
  const read = (text: string, expected: ExpectedType) => {
    if (parameter.style === 'label') return label(text, expected, layout, typing);
    if (parameter.style === 'matrix') return matrix(text, expected, parameter, layout, typing);
    return typed(structureOf(text, expected, layout), expected, typing);
  };
  if (whole.branches.length === 0) return (text) => read(text, whole);
  return (text) => firstThatFits(whole, typing, (expected) => read(text, expected));
}

function label(text: string, expected: ExpectedType, layout: Layout, typing: Typing): unknown {
  if (!text.startsWith('.')) throw new Unreadable('must start with "."');
  const rest = text.slice(1);
  const read = (split: Split) =>
    typed(structureOf(rest, expected, { ...layout, split }), expected, typing);
  const atDots: Split = (list) => list.split('.');
  if (layout.explode) return read(expected.takesArray ? atDots : beforeMembers);
  if (rest.includes(',') || !rest.includes('.') || !expected.isStructured) return read(atCommas);
  // Until 3.0.4, OpenAPI's table had dots here where RFC 6570 has commas.
  if (!expected.takesArray) return read(atDots);
  const asOneItem = read(atCommas);
  return typing.fits(expected.schema, asOneItem) ? asOneItem : read(atDots);
}

/** Cuts `a=1.5.b=2` at the dots that come before a name. */
function beforeMembers(text: string): string[] {
  return text.split(/\.(?=[^.=]*=)/);
}

function matrix(
  text: string,
  expected: ExpectedType,
  { name }: Parameter,
  layout: Layout,
  typing: Typing,
): unknown {
  const misnamed = () => new Unreadable(`must be written as ";${name}=…"`);
  if (!text.startsWith(';')) throw misnamed();
  const pairs = text.slice(1).split(';').map(atEquals);
  const isNamed = pairs.every(([key]) => layout.decode(key) === name);
  if (layout.explode && expected.takesObject && !(isNamed && expected.takesScalar)) {
    const split: Split = (members) => members.split(';');
    return typed(structureOf(text.slice(1), expected, { ...layout, split }), expected, typing);
  }
  if (!isNamed) throw misnamed();
  const values = pairs.map(([, value]) => value);
  if (!layout.explode) {
    return typed(structureOf(single(values, typing), expected, layout), expected, typing);
  }
  const items = values.map(layout.decode);
  return typed(items.length > 1 ? items : (items[0] ?? ''), expected, typing);
}

function atEquals(piece: string): [name: string, value: string] {
  const equals = piece.indexOf('=');
  return equals === -1 ? [piece, ''] : [piece.slice(0, equals), piece.slice(equals + 1)];
}

function inTwos(pieces: readonly string[]): [name: string, value: string][] {
  if (pieces.length % 2 === 1) throw new Unreadable('must have a value after each name');
  return pieces.flatMap((name, index) => (index % 2 ? [] : [[name, pieces[index + 1] ?? '']]));
}
