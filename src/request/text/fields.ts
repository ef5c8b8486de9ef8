import type { ParameterStyle } from '../../core/model/operation.js';
import type { Decode } from './decoding.js';
import type { ExpectedType } from './expected-type.js';
import { insertAt, keysOf, mixedForms, nextIndexIn, type Pair } from './pairs.js';
import { atCommas, type Split, structureOf } from './styles.js';
import { firstThatFits, single, type Text, TypedValue, type Typing, typed } from './typed.js';

/** A value that is written as name-value pairs: a query or cookie parameter, or a form's field. */
export interface Field {
  readonly name: string;
  readonly expected: ExpectedType;
  readonly style: ParameterStyle;
  readonly explode: boolean;
  /** Whether `name[key]` belongs to it. */
  readonly takesBrackets: boolean;
  /** Whether its members stand under their own names: those declared, or any not taken. */
  readonly spreads: false | 'declared' | 'any';
  /** Reads decoded text by a media type instead of a style. Text that it gives back gets typed. */
  readonly parse?: ((text: string) => Text) | undefined;
  /** Whether one pair holds the whole value, even of a list. */
  readonly isWhole?: boolean;
}

const SPLITS: Partial<Record<ParameterStyle, Split>> = {
  spaceDelimited: (text) => text.split(/%20|[+ ]/),
  pipeDelimited: (text) => text.split(/%7c|\|/i),
};

/** The field for a value in one of the styles of a query. */
export function styledField(
  name: string,
  expected: ExpectedType,
  style: ParameterStyle,
  explode: boolean,
): Field {
  const isDeep = style === 'deepObject';
  const spreads =
    explode && !isDeep && expected.takesObject && (expected.isOpen ? 'any' : 'declared');
  const takesBrackets = isDeep || expected.takesArray;
  return { name, expected, style, explode: explode || isDeep, takesBrackets, spreads };
}

/** Tells which field a name belongs to. */
export class FieldIndex {
  readonly #named = new Map<string, number>();
  readonly #members = new Map<string, number>();
  readonly #open: number;

  constructor(readonly fields: readonly Field[]) {
    for (const [index, field] of fields.entries()) {
      if (!isOnlyMembers(field)) this.#named.set(field.name, index);
      for (const name of field.spreads ? field.expected.names : []) {
        if (!this.#members.has(name)) this.#members.set(name, index);
      }
    }
    this.#open = fields.findIndex((field) => field.spreads === 'any');
  }

  /** The index of the field that a name belongs to, or -1. */
  owner(name: string): number {
    const exact = this.#named.get(name) ?? this.#members.get(name);
    if (exact !== undefined) return exact;
    const open = name.endsWith(']') ? name.indexOf('[') : -1;
    if (open < 1) return this.#open;
    // A field's own name may have brackets too, as `filter[tags]` has in `filter[tags][]`.
    for (const base of [name.slice(0, name.lastIndexOf('[')), name.slice(0, open)]) {
      const index = this.#named.get(base);
      if (index !== undefined && this.fields[index]?.takesBrackets) return index;
    }
    return this.#members.get(name.slice(0, open)) ?? this.#open;
  }

  /** Each field's pairs, by its index. Those of no field are added to `others`. */
  sort(pairs: readonly Pair[], others: Pair[]): (Pair[] | undefined)[] {
    const sorted: (Pair[] | undefined)[] = new Array(this.fields.length);
    for (const pair of pairs) {
      const index = this.owner(pair[0]);
      const earlier = index === -1 ? others : sorted[index];
      if (earlier) earlier.push(pair);
      else sorted[index] = [pair];
    }
    return sorted;
  }
}

/** The typed value of a field from its pairs, of which there is at least one. */
export function fieldValue(
  field: Field,
  pairs: readonly Pair[],
  decode: Decode,
  typing: Typing,
): unknown {
  const { expected } = field;
  if (expected.branches.length === 0) {
    return typed(textOf(field, expected, pairs, decode, typing), expected, typing);
  }
  return firstThatFits(expected, typing, (branch) =>
    typed(textOf(field, branch, pairs, decode, typing), branch, typing),
  );
}

function textOf(
  field: Field,
  expected: ExpectedType,
  pairs: readonly Pair[],
  decode: Decode,
  typing: Typing,
): Text {
  const first = pairs[0] as Pair;
  const isOwn = first[0] === field.name && !isOnlyMembers(field);
  if (isOwn && pairs.length === 1) return ownText(field, expected, first[1], decode);
  if (!isOwn) return memberText(field, pairs, decode);
  if (pairs.some(([name]) => name !== field.name)) throw mixedForms();
  const values = pairs.map(([, value]) => ownText(field, expected, value, decode));
  if (field.isWhole) return single(values, typing);
  if (expected.takesArray) return values.flat();
  return expected.isUntyped ? values : single(values, typing);
}

function ownText(field: Field, expected: ExpectedType, value: Pair[1], decode: Decode): Text {
  if (value instanceof TypedValue) return value;
  if (field.parse) return field.parse(decode(value));
  if (field.explode) return decode(value);
  const split = SPLITS[field.style] ?? atCommas;
  return structureOf(value, expected, { split, decode, explode: false });
}

function memberText(field: Field, pairs: readonly Pair[], decode: Decode): Text {
  const root = new Map<string, Text>();
  for (const [name, value] of pairs) {
    if (name === field.name && !isOnlyMembers(field)) throw mixedForms();
    const keys = keysIn(field, name);
    if (keys[0] === '' && name !== '') keys[0] = nextIndexIn(root);
    insertAt(root, keys, value instanceof TypedValue ? value : decode(value));
  }
  return root;
}

function keysIn(field: Field, name: string): string[] {
  if (field.spreads && field.expected.names.has(name)) return [name];
  if (!field.takesBrackets || !name.startsWith(`${field.name}[`)) return keysOf(name);
  const keys = keysOf(`_${name.slice(field.name.length)}`);
  return keys.length > 1 ? keys.slice(1) : [name];
}

/** The name of an exploded object is never sent, and so is free to be one of its members'. */
function isOnlyMembers({ spreads, parse, expected }: Field): boolean {
  return spreads !== false && !parse && !expected.takesScalar && !expected.takesArray;
}
