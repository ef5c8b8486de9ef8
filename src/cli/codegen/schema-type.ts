import type { Schema } from '../../core/model/schema.js';
import { alternativesOf, partsOf, reachableFrom } from '../../core/model/schema-graph.js';
import { typesOf } from '../../core/model/schema-types.js';
import { ExpectedTypeCache } from '../../request/text/expected-type.js';
import { commonKinds, isAltered, isWithin, leadsTo, parserOf } from './composition.js';
import { taggedBranches, tagOf } from './tags.js';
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
import { hasDetail, type Kinds, valueType } from './value-type.js';
import type { View } from './views.js';

/** What a branch of `oneOf` or `anyOf` takes over from the schemas around it. */
interface Scope {
  /** The schema whose type is being written. TypeScript forbids it to be a member of itself. */
  readonly root: Schema;
  readonly view: View;
  readonly around: readonly Schema[];
  readonly kinds?: Kinds | undefined;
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
  readonly typeOf = (schemas: readonly Schema[], view: View): TypeNode => {
    const schema = (schemas.length === 1 && schemas[0]) || { allOf: schemas };
    return this.shared.has(schema)
      ? { kind: 'reference', schema, view }
      : this.define(schema, view);
  };

  define(schema: Schema, view: View): TypeNode {
    return this.#write(schema, { root: schema, view, around: [] });
  }

  #write(schema: Schema, scope: Scope): TypeNode {
    const { view } = scope;
    const all = [...partsOf(schema), ...scope.around];
    const kinds = commonKinds(typesOf(schema), scope.kinds);
    if (kinds?.size === 0) return NEVER;
    const converted = view.isRequest && this.#converted(schema, view);
    if (converted) return kinds?.has('null') ? union([converted, named('null')]) : converted;

    const { own, bases } = this.#split(schema, all, scope, kinds);
    const opened = own.filter((part) => this.shared.has(part) && !this.#opened.has(part));
    for (const part of opened) this.#opened.add(part);
    const choosing = own.filter((part) => !isSettled(part, schema, scope));
    const others = intersection([
      ...bases.map((base) => this.typeOf([base], view)),
      ...choosing.flatMap((part) => this.#unionsOf(part, { ...scope, around: all, kinds })),
    ]);
    const isPartial = others !== UNKNOWN || scope.around.some((part) => part.properties);
    const taken = [
      ...bases,
      ...choosing.flatMap(alternativesOf).filter((one) => this.shared.has(one)),
    ];
    // A bare `type` adds nothing to parts and branches that are all of that type.
    const isImplied =
      others !== UNKNOWN && !hasDetail(own) && taken.every((one) => isWithin(one, kinds));
    const { typeOf, isFilledIn } = this;
    const description = { own, all, isPartial, view, typeOf, isFilledIn };
    const value = isImplied ? UNKNOWN : valueType(description, kinds);
    for (const part of opened) this.#opened.delete(part);
    return intersection([others, value]);
  }

  /** What the runtime makes of a value: a file, or the result of `x-parse`. */
  #converted(schema: Schema, view: View): TypeNode | undefined {
    const isFile =
      view.files && !schema.anyOf && !schema.oneOf && this.expectedTypes.of(schema).isBinary;
    if (isFile) return FILE;
    const parser = parserOf(schema);
    if (parser === undefined) return undefined;
    return parser === 'Date' ? named('Date') : named('ParsedBy', literal(parser));
  }

  /** Parts `allOf` into what is written out here and what is taken in by name. */
  #split(schema: Schema, all: readonly Schema[], scope: Scope, kinds: Kinds | undefined) {
    const isScalar = kinds && !kinds.has('object') && !kinds.has('array');
    // `string & (string | Date)` would be just `string`.
    const refinesScalar =
      isScalar && hasDetail(all.filter((part) => part === schema || !this.shared.has(part)));
    const byName = (part: Schema) =>
      this.shared.has(part) &&
      !refinesScalar &&
      !leadsTo(part, scope.root) &&
      (this.#opened.has(part) || !isAltered(part, all, scope.view));
    const own = reachableFrom(schema, (part) => part.allOf?.filter((next) => !byName(next)) ?? []);
    const bases = own.flatMap((part) => part.allOf ?? []).filter((part) => !own.includes(part));
    return { own, bases };
  }

  #unionsOf(part: Schema, scope: Scope): TypeNode[] {
    const { anyOf, oneOf, discriminator } = part;
    const lists = discriminator ? [taggedBranches(part)] : [anyOf, oneOf];
    return lists
      .filter((branches): branches is Schema[] => !!branches?.length)
      .map((branches) =>
        union(
          branches.map((branch) =>
            intersection([this.#branch(branch, scope), tagOf(branch, part, scope.view)]),
          ),
        ),
      );
  }

  #branch(branch: Schema, scope: Scope): TypeNode {
    if (!this.shared.has(branch)) return this.#write(branch, scope);
    // A cycle through a shared part of `allOf` is broken there. One of branches alone ends here.
    const members = reachableFrom(branch, (part) => [
      ...alternativesOf(part),
      ...(part.allOf?.filter((next) => !this.shared.has(next)) ?? []),
    ]);
    return members.includes(scope.root) ? UNKNOWN : this.typeOf([branch], scope.view);
  }
}

/** Whether `part` is a parent that would choose among its children, of which this is one. */
function isSettled(part: Schema, schema: Schema, { root, around }: Scope): boolean {
  if (around.includes(part)) return true;
  return part !== schema && alternativesOf(part).some((branch) => leadsTo(branch, root));
}
