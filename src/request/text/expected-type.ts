import { delimiterOf } from '../../core/model/collection-format.js';
import { alternativesOf, partsOf, possiblePartsOf } from '../../core/model/schema/graph.js';
import {
  impliesArray,
  impliesNumber,
  impliesObject,
} from '../../core/model/schema/implied-types.js';
import type { Schema, SchemaType } from '../../core/model/schema/index.js';
import { itemSchemaOf, propertySchemaOf } from '../../core/model/schema/members.js';
import {
  constantsOf,
  declaredNames,
  lowerBoundOf,
  prefixLengthOf,
  schemasForOtherNames,
  upperBoundOf,
} from '../../core/model/schema/parts.js';
import { typesOf } from '../../core/model/schema/types.js';

/** What a parser must know of a schema to give text its types. Members are worked out on demand. */
export class ExpectedType {
  readonly isUntyped: boolean;
  readonly takesText: boolean;
  readonly takesInteger: boolean;
  readonly takesFraction: boolean;
  readonly takesBoolean: boolean;
  readonly takesNull: boolean;
  readonly takesScalar: boolean;
  readonly takesArray: boolean;
  readonly takesObject: boolean;
  /** Bytes, as opposed to text: a file or a binary body. */
  readonly isBinary: boolean;
  /** Text that the schema says is in base64 or the like. */
  readonly isEncoded: boolean;
  /** Whether `x-transform` trims it, which must then come before a number is parsed. */
  readonly isTrimmed: boolean;
  /** What stands between a list's items, if its schema and not a style says that. */
  readonly delimiter: string | undefined;
  readonly names: ReadonlySet<string>;
  /** Whether the schema invites names that it does not list, rather than merely allowing them. */
  readonly isOpen: boolean;
  /** The schemas that always apply. */
  readonly parts: readonly Schema[];
  readonly #tupleLength: number;
  readonly #hasPatterns: boolean;
  readonly #items: ExpectedType[] = [];
  readonly #properties = new Map<string | undefined, ExpectedType>();
  #branches: readonly ExpectedType[] | undefined;

  constructor(
    readonly schema: Schema,
    /** Gives the one of a member or a branch. */
    private readonly expectedTypes: { of(schema?: Schema): ExpectedType },
  ) {
    const parts = possiblePartsOf(schema);
    const types = typesOf(schema) ?? impliedTypes(parts);
    this.isUntyped = types === undefined;
    this.takesText = types?.has('string') ?? true;
    this.takesInteger = types?.has('integer') ?? false;
    this.takesFraction = types?.has('number') ?? false;
    this.takesBoolean = types?.has('boolean') ?? false;
    this.takesNull = types?.has('null') ?? false;
    this.takesArray = types?.has('array') ?? false;
    this.takesObject = types?.has('object') ?? false;
    this.takesScalar = this.takesText || this.takesInteger || this.takesBoolean;
    this.isEncoded = parts.some(
      ({ contentEncoding, format }) =>
        (contentEncoding ?? 'binary') !== 'binary' || format === 'byte' || format === 'base64',
    );
    this.isBinary = this.takesText && !this.isEncoded && parts.some(describesBytes);
    this.isTrimmed = parts.some((part) =>
      [part.extensions?.get('x-transform')?.value].flat().includes('trim'),
    );
    this.delimiter = this.takesArray ? parts.map(delimiterOf).find(Boolean) : undefined;
    this.names = new Set(declaredNames(parts));
    this.#hasPatterns = parts.some((part) => part.patternProperties);
    const others = schemasForOtherNames(parts);
    this.isOpen =
      this.#hasPatterns ||
      (others.length ? others.some((other) => !other.never) : !this.names.size);
    this.#tupleLength = prefixLengthOf(parts);
    this.parts = partsOf(schema);
  }

  /** Whether a value can only be an array or an object. */
  get isStructured(): boolean {
    return !this.takesScalar && (this.takesArray || this.takesObject);
  }

  get isOnlyText(): boolean {
    const other = this.takesInteger || this.takesBoolean || this.takesArray || this.takesObject;
    return this.takesText && !this.isUntyped && !other;
  }

  /** Whether it is a list of numbers, booleans or named values, where a comma can only be a delimiter. */
  get isListWithoutCommas(): boolean {
    if (!this.takesArray || this.takesScalar || this.takesObject || this.#tupleLength) return false;
    const item = this.item();
    if (!item.takesText) return !item.takesArray && !item.takesObject;
    return constantsOf(item.schema)?.every((one) => !String(one).includes(',')) ?? false;
  }

  /** The schema narrowed to each of its alternatives, where these may read a structure differently. */
  get branches(): readonly ExpectedType[] {
    if (!this.#branches) {
      const differ = (this.takesArray || this.takesObject) && this.hasAlternatives;
      const narrow = (branch: Schema) => this.expectedTypes.of({ allOf: [this.schema, branch] });
      this.#branches = differ ? this.#alternatives().map(narrow) : [];
    }
    return this.#branches;
  }

  item(index = 0): ExpectedType {
    const slot = Math.min(index, this.#tupleLength);
    this.#items[slot] ??= this.expectedTypes.of(itemSchemaOf(this.schema, slot));
    return this.#items[slot];
  }

  property(name: string): ExpectedType {
    // Names that a client made up are never kept: there is no end to them.
    const key = this.names.has(name) ? name : undefined;
    let expected = this.#properties.get(key);
    if (!expected) {
      expected = this.expectedTypes.of(propertySchemaOf(this.schema, name));
      if (key !== undefined || !this.#hasPatterns) this.#properties.set(key, expected);
    }
    return expected;
  }

  /** Whether it chooses between kinds of value, null apart. */
  get hasAlternatives(): boolean {
    return this.#alternatives().length > 1;
  }

  get hasDefault(): boolean {
    return this.parts.some((part) => part.default !== undefined);
  }

  /** The bounds that `minLength` and `maxLength` set. */
  get lengths(): { min: number; max: number } {
    return {
      min: lowerBoundOf(this.parts, 'minLength'),
      max: upperBoundOf(this.parts, 'maxLength'),
    };
  }

  #alternatives(): Schema[] {
    return [...new Set(this.parts.flatMap(alternativesOf))].filter((branch) => {
      const { takesScalar, isStructured } = this.expectedTypes.of(branch);
      return takesScalar || isStructured;
    });
  }
}

/** 3.1 leaves out `type` for raw bytes, but tools write `string` before any media type. */
function describesBytes({ type, format, contentMediaType }: Schema): boolean {
  if (format === 'binary') return true;
  if (contentMediaType === undefined) return false;
  return !type || !/^text\/|[/+](json|xml|yaml|jwt)\b/i.test(contentMediaType);
}

/** Text must be converted for any branch that may need it, so each one's type counts. */
function impliedTypes(parts: readonly Schema[]): Set<SchemaType> | undefined {
  const types = new Set<SchemaType>();
  for (const part of parts) {
    if (impliesArray(part)) types.add('array');
    if (impliesObject(part)) types.add('object');
    if (impliesNumber(part)) types.add('number').add('integer');
    for (const type of part.type ?? []) types.add(type).add(type === 'number' ? 'integer' : type);
  }
  return types.size > 0 ? types : undefined;
}
