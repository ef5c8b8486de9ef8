import { alternativesOf, partsOf, reachableFrom } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { areScalar, commonTypes, type JsonTypes, typesOf } from '../../core/model/schema/types.js';
import { ExpectedTypeCache } from '../../request/text/expected-type-cache.js';
import { isAltered, isWithin, leadsTo, parserOf } from './composition.js';
import { taggedUnion } from './tags.js';
import {
  FILE,
  intersection,
  literal,
  NEVER,
  named,
  type TypeNode,
  UNKNOWN,
  union,
} from './type-node.js';
import { hasDetail, valueType } from './value-type.js';
import type { Variant } from './variants.js';

/** What a branch of `oneOf` or `anyOf` takes over from the schemas around it. */
interface Scope {
  /** The schema whose type is being written. TypeScript forbids it to be a member of itself. */
  readonly root: Schema;
  readonly variant: Variant;
  readonly around: readonly Schema[];
  readonly jsonTypes?: JsonTypes;
}

/** Turns schemas into types. A shared schema becomes a reference; `define` gives its own type. */
export class SchemaTypes {
  /** Shared schemas that are being written out in place, which must not happen within itself. */
  readonly #opened = new Set<Schema>();

  readonly expectedTypes = new ExpectedTypeCache();

  constructor(
    private readonly shared: ReadonlySet<Schema>,
    /** Whether a value that is left out gets a default. */
    readonly isFilledIn: (schemas: readonly Schema[]) => boolean,
  ) {}

  /** The type of a value that meets all of these schemas. */
  readonly typeOf = (schemas: readonly Schema[], variant: Variant): TypeNode => {
    const schema = (schemas.length === 1 && schemas[0]) || { allOf: schemas };
    return this.shared.has(schema)
      ? { kind: 'reference', schema, variant }
      : this.define(schema, variant);
  };

  define(schema: Schema, variant: Variant): TypeNode {
    return this.#write(schema, { root: schema, variant, around: [] });
  }

  #write(schema: Schema, scope: Scope): TypeNode {
    const { variant } = scope;
    const all = [...partsOf(schema), ...scope.around];
    const jsonTypes = commonTypes(typesOf(schema), scope.jsonTypes);
    if (jsonTypes?.size === 0) return NEVER;
    const converted = variant.isRequest && this.#converted(schema, variant);
    if (converted) return jsonTypes?.has('null') ? union([converted, named('null')]) : converted;

    const { own, bases } = this.#split(schema, all, scope, jsonTypes);
    const opened = own.filter((part) => this.shared.has(part) && !this.#opened.has(part));
    for (const part of opened) this.#opened.add(part);
    const choosing = own.filter((part) => !isChosenAlready(part, schema, scope));
    const others = intersection([
      ...bases.map((base) => this.typeOf([base], variant)),
      ...choosing.flatMap((part) => this.#unionsOf(part, { ...scope, around: all, jsonTypes })),
    ]);
    const isPartial = others !== UNKNOWN || scope.around.some((part) => part.properties);
    const taken = [
      ...bases,
      ...choosing.flatMap(alternativesOf).filter((one) => this.shared.has(one)),
    ];
    // A bare `type` adds nothing to parts and branches that are all of that type.
    const isImplied =
      others !== UNKNOWN && !hasDetail(own) && taken.every((one) => isWithin(one, jsonTypes));
    const { typeOf, isFilledIn } = this;
    const schemas = { schema, own, all, isPartial, variant, typeOf, isFilledIn };
    const value = isImplied ? UNKNOWN : valueType(schemas, jsonTypes);
    for (const part of opened) this.#opened.delete(part);
    return intersection([others, value]);
  }

  /** What the runtime makes of a value: a file, or the result of `x-parse`. */
  #converted(schema: Schema, variant: Variant): TypeNode | undefined {
    const isFile =
      variant.files && !schema.anyOf && !schema.oneOf && this.expectedTypes.of(schema).isBinary;
    if (isFile) return FILE;
    const parser = parserOf(schema);
    if (parser === undefined) return undefined;
    return parser === 'Date' ? named('Date') : named('ParsedBy', literal(parser));
  }

  /** Divides `allOf` into what is written out here and what is taken in by name. */
  #split(schema: Schema, all: readonly Schema[], scope: Scope, jsonTypes: JsonTypes) {
    // `string & (string | Date)` would be just `string`.
    const refinesScalar =
      areScalar(jsonTypes) &&
      hasDetail(all.filter((part) => part === schema || !this.shared.has(part)));
    const byName = (part: Schema) =>
      this.shared.has(part) &&
      !refinesScalar &&
      !leadsTo(part, scope.root) &&
      (this.#opened.has(part) || !isAltered(part, schema, all, scope.variant));
    const own = reachableFrom(schema, (part) => part.allOf?.filter((next) => !byName(next)) ?? []);
    const bases = own.flatMap((part) => part.allOf ?? []).filter((part) => !own.includes(part));
    return { own, bases };
  }

  #unionsOf(part: Schema, scope: Scope): TypeNode[] {
    const write = (branch: Schema) => this.#branch(branch, scope);
    if (part.discriminator) return [taggedUnion(part, part.discriminator, scope.variant, write)];
    return [part.anyOf, part.oneOf].flatMap((branches) =>
      branches?.length ? union(branches.map(write)) : [],
    );
  }

  #branch(branch: Schema, scope: Scope): TypeNode {
    if (!this.shared.has(branch)) return this.#write(branch, scope);
    // A cycle through a shared part of `allOf` is broken there. One of branches alone ends here.
    const members = reachableFrom(branch, (part) => [
      ...alternativesOf(part),
      ...(part.allOf?.filter((next) => !this.shared.has(next)) ?? []),
    ]);
    return members.includes(scope.root) ? UNKNOWN : this.typeOf([branch], scope.variant);
  }
}

/** Whether `part` is a parent that would choose among its children, of which this is one. */
function isChosenAlready(part: Schema, schema: Schema, { root, around }: Scope): boolean {
  if (around.includes(part)) return true;
  return part !== schema && alternativesOf(part).some((branch) => leadsTo(branch, root));
}
