import type { Schema } from '../../core/model/schema/index.js';
import { printType } from './print-type.js';
import type { SchemaTypes } from './schema-type.js';
import { pascalCase } from './source-text.js';
import type { Reference, TypeNode } from './type-node.js';
import { VARIANTS, type Variant } from './variants.js';

/** A shared schema's type in one variant. */
export interface Declaration {
  readonly schema: Schema;
  readonly variant: Variant;
  readonly type: TypeNode;
  name: string;
}

interface Entry extends Declaration {
  readonly uses: Entry[];
  /** Entries of one group have the same type, and so share one declaration. */
  group: number;
}

/** Defines and names every shared schema that the roots lead to. */
export class Declarations {
  readonly #entries = new Map<Schema, Map<Variant, Entry>>();
  readonly list: readonly Declaration[];

  constructor(
    roots: readonly TypeNode[],
    private readonly types: SchemaTypes,
    reserved: Iterable<string>,
  ) {
    const entries = this.#collect(roots);
    const leaders = new Map<number, Entry>();
    for (const entry of entries) if (!leaders.has(entry.group)) leaders.set(entry.group, entry);
    this.list = [...leaders.values()];
    chooseNames(this.list, new Set(reserved));
    for (const entry of entries) entry.name = (leaders.get(entry.group) as Entry).name;
  }

  readonly nameOf = (reference: Reference): string => this.#entryFor(reference).name;

  #entryFor({ schema, variant }: Reference): Entry {
    const variants = this.#entries.get(schema) ?? new Map<Variant, Entry>();
    this.#entries.set(schema, variants);
    let entry = variants.get(variant);
    if (!entry) {
      entry = {
        schema,
        variant,
        type: this.types.define(schema, variant),
        name: '',
        uses: [],
        group: 0,
      };
      variants.set(variant, entry);
    }
    return entry;
  }

  /** The entries, grouped, with each schema's together and in the order of the variants. */
  #collect(roots: readonly TypeNode[]): Entry[] {
    const found = new Set<Entry>();
    const ids = new Numbering<Schema>();
    // A type's text, with its references by schema alone.
    const signatureOf = (type: TypeNode, uses: Entry[]) =>
      printType(type, (reference) => {
        const entry = this.#entryFor(reference);
        found.add(entry);
        uses.push(entry);
        return `#${ids.of(entry.schema)}`;
      });
    for (const root of roots) signatureOf(root, []);
    const signatures = new Numbering<string>();
    for (const entry of found) {
      entry.group = signatures.of(`${ids.of(entry.schema)} ${signatureOf(entry.type, entry.uses)}`);
    }
    splitGroups([...found], signatures.size);
    return [...found].sort(
      (a, b) =>
        ids.of(a.schema) - ids.of(b.schema) ||
        VARIANTS.indexOf(a.variant) - VARIANTS.indexOf(b.variant),
    );
  }
}

class Numbering<Key> extends Map<Key, number> {
  of(key: Key): number {
    if (!this.has(key)) this.set(key, this.size);
    return this.get(key) as number;
  }
}

/** Types that read alike still differ if what they refer to does, at any distance. */
function splitGroups(entries: readonly Entry[], initialCount: number): void {
  for (let count = 0, next = initialCount; next > count; ) {
    const groups = new Numbering<string>();
    const refined = entries.map((entry) =>
      groups.of([entry, ...entry.uses].map(({ group }) => group).join()),
    );
    entries.forEach((entry, index) => {
      entry.group = refined[index] as number;
    });
    [count, next] = [next, groups.size];
  }
}

function chooseNames(declarations: readonly Declaration[], taken: Set<string>): void {
  const reserved = new Set(taken);
  // A name that the document spells just so is never lost to one that had to be made up.
  const rank = ({ schema, variant }: Declaration) => {
    if (schema.name === undefined) return 3;
    return variant.suffix ? 2 : Number(stemOf(schema) !== schema.name);
  };
  for (const declaration of declarations.toSorted((a, b) => rank(a) - rank(b))) {
    const stem = stemOf(declaration.schema);
    const wanted = (reserved.has(stem) ? `${stem}Schema` : stem) + declaration.variant.suffix;
    let name = wanted;
    for (let count = 2; taken.has(name); count++) name = `${wanted}${count}`;
    taken.add(name);
    declaration.name = name;
  }
}

const FILLER =
  /^(schemas?|components|paths|content|responses|properties|requestBody|\w+\/[\w.+*-]+)$/;

function stemOf({ name, where }: Schema): string {
  if (name !== undefined && /^[A-Z]\w*$/.test(name)) return name;
  const keys = where?.path
    .map(String)
    .filter((key) => !FILLER.test(key))
    .slice(-3);
  const file = where?.source.name.replace(/^.*[/\\]|\.\w+$/g, '');
  const stem = pascalCase(name ?? (keys?.join(' ') || file || ''));
  return /^[A-Z]/.test(stem) ? stem : `Schema${stem}`;
}
