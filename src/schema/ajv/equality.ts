import { numberFor } from '../../core/json/large-integers.js';
import { isObject, isPlainObject, isStructure } from '../../core/values.js';

/** A longer key is replaced by a number, so what holds the value need not spell it out again. */
const LONGEST_KEY = 64;

/** In a longer list, numbers chosen to share a hash would be slow to tell apart. Text has a seed. */
const MOST_HASHED_NUMBERS = 256;

/** The values of an `enum` or `const`. A look-up reads no more of a value than these hold. */
export class ValueSet {
  readonly #scalars: Set<unknown>;
  readonly #bigIntegers: readonly bigint[];
  readonly #structures: readonly object[];

  constructor(values: readonly unknown[]) {
    this.#scalars = new Set(values.map(scalarKey));
    this.#bigIntegers = values.filter((value) => typeof value === 'bigint');
    this.#structures = values.filter(isStructure);
  }

  has(value: unknown): boolean {
    if (isStructure(value)) return this.#structures.some((allowed) => isEqual(allowed, value));
    if (this.#scalars.has(scalarKey(value))) return true;
    return this.#bigIntegers.some((allowed) => isEqual(allowed, value));
  }
}

/** Gives equal texts to equal JSON values, and reads each large value once. They must not change. */
export class EqualityKeys {
  readonly #ofValue = new Map<object, string>();
  readonly #shortened = new Map<string, string>();

  of(value: unknown): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (!isStructure(value)) return `#${scalarKey(value)}`;
    const known = this.#ofValue.get(value);
    if (known !== undefined) return known;
    const full = this.#spell(value);
    if (full.length <= LONGEST_KEY) return full;
    const short = this.#shortened.get(full) ?? `@${this.#shortened.size}`;
    this.#shortened.set(full, short);
    this.#ofValue.set(value, short);
    return short;
  }

  #spell(value: object): string {
    if (!isObject(value)) return `[${(value as unknown[]).map((item) => this.of(item))}]`;
    // What `serDes` has made of a text, such as a Date, may show nothing of it in its properties.
    const shown = isPlainObject(value) ? '' : instanceText(value);
    const names = Object.keys(value).sort();
    return `${shown}{${names.map((name) => `${JSON.stringify(name)}:${this.of(value[name])}`)}}`;
  }
}

/** Shared by all the lists of one validation, which may hold each other. */
let keys: EqualityKeys | undefined;

export function forgetKeys(): void {
  keys = undefined;
}

export function hasUniqueItems(items: readonly unknown[]): boolean {
  if (items.length < 2) return true;
  if (items.length <= MOST_HASHED_NUMBERS && !items.some(isStructure)) {
    return new Set(items.map(scalarKey)).size === items.length;
  }
  keys ??= new EqualityKeys();
  const seen = new Set<string>();
  for (const item of items) if (seen.size === seen.add(keys.of(item)).size) return false;
  return true;
}

function instanceText(instance: object): string {
  return JSON.stringify(String(instance.valueOf?.() ?? ''));
}

function scalarKey(value: unknown): unknown {
  return typeof value === 'bigint' && BigInt(Number(value)) === value ? Number(value) : value;
}

function isEqual(allowed: unknown, value: unknown): boolean {
  if (typeof allowed === 'bigint' && typeof value === 'number') return numberFor(allowed) === value;
  if (!isStructure(allowed) || !isStructure(value)) return scalarKey(allowed) === scalarKey(value);
  if (Array.isArray(allowed) !== Array.isArray(value)) return false;
  const members = Object.entries(allowed);
  return (
    members.every(
      ([key, member]) => Object.hasOwn(value, key) && isEqual(member, Reflect.get(value, key)),
    ) && members.length === (Array.isArray(value) ? value : Object.keys(value)).length
  );
}
