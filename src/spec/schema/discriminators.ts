import { partsOf, reachableFrom } from '../../core/model/schema/graph.js';
import type { Discriminator, Schema } from '../../core/model/schema/index.js';
import { namedDeclarations } from '../../core/model/schema/parts.js';
import { quote } from '../../core/settings/suggest.js';
import { isObject } from '../../core/values.js';
import { Node, type ObjectNode, referenceIn } from '../node.js';
import { fieldNames, type Reader, textOf } from '../reader.js';
import { looksLikeUri, nameFor } from '../references/uri.js';
import { Children } from './children.js';
import type { KeywordContext } from './keywords.js';

const FIELDS = fieldNames('a discriminator', 'propertyName mapping defaultMapping', '$comment');

interface Found {
  readonly schema: Schema;
  readonly node: ObjectNode;
  readonly mapping: Map<string, Schema>;
  readonly reader: Reader;
}

/** Works out each discriminator's full mapping. */
export class Discriminators {
  readonly #found: Found[] = [];
  /** What a parent and its children go by in their file. */
  readonly #names = new Map<Schema, string>();
  #children: Children | undefined;

  constructor(private readonly components: ReadonlyMap<string, Schema>) {}

  /** Reads what is written. The implied entries need the whole graph, and come with `complete`. */
  read(schema: Schema, holder: ObjectNode, context: KeywordContext): Discriminator | undefined {
    const { reader } = context;
    const written = holder.at('discriminator');
    // Swagger 2.0 had the property's name alone.
    const node = typeof written.value === 'string' ? undefined : reader.object(written);
    if (node) reader.checkFields(node, FIELDS);
    const propertyName = textOf(node ? node.value.propertyName : written.value);
    if (propertyName === undefined) {
      return node && reader.error('a discriminator needs a "propertyName".', node);
    }
    const entries = reader.entries(node?.get('mapping'));
    const hasBranches = Boolean(schema.oneOf ?? schema.anyOf);
    // pydantic puts a nested union's schema into the mapping.
    const [, inline] = entries.find(([, entry]) => isObject(entry.value)) ?? [];
    if (inline && hasBranches) {
      const message = `a mapping takes names and references, not schemas. The discriminator is ignored, and its ${schema.oneOf ? 'oneOf' : 'anyOf'} decides.`;
      return reader.flaw(message, inline);
    }
    this.#children ??= new Children(reader.references);
    for (const [name, member] of hasBranches ? [] : this.#children.familyOf(holder)) {
      const relative = context.child(member);
      if (!this.#names.has(relative)) this.#names.set(relative, name);
    }
    const mapping = new Map<string, Schema>();
    for (const [value, entry] of entries) {
      const target = this.#target(entry, context);
      if (target) mapping.set(value, target);
    }
    this.#found.push({ schema, node: holder, mapping, reader });
    const fallback = node?.get('defaultMapping');
    return { propertyName, mapping, defaultMapping: fallback && this.#target(fallback, context) };
  }

  complete(all: readonly Schema[]): void {
    let children: Map<Schema, Schema[]> | undefined;
    for (const { schema, node, mapping, reader } of this.#found) {
      const keyword = schema.oneOf ? 'oneOf' : 'anyOf';
      const branches = schema[keyword];
      if (!branches) children ??= childrenByParent(all);
      const candidates = branches ?? reachableFrom(schema, (parent) => children?.get(parent) ?? []);
      const property = schema.discriminator?.propertyName ?? '';
      const pinned = candidates.map((candidate) => pinnedValues(candidate, property));
      const claims = new Map<string, number>();
      for (const value of pinned.flat()) claims.set(value, (claims.get(value) ?? 0) + 1);

      candidates.forEach((candidate, index) => {
        const name = branches
          ? branchName(node.at(keyword).at(index), candidate)
          : (candidate.name ?? this.#names.get(candidate));
        const allowed = pinned[index] ?? [];
        // A value that only one candidate allows can mean no other.
        const values = allowed.filter(
          (value) => claims.get(value) === 1 && (branches || index > 0),
        );
        if (name && (allowed.length === 0 || allowed.includes(name))) values.unshift(name);
        const tag = textOf(candidate.extensions?.get('x-ms-discriminator-value')?.value);
        if (tag !== undefined) values.push(tag);
        for (const value of values) if (!mapping.has(value)) mapping.set(value, candidate);
      });
      const choosesNothing = !branches && [...mapping.values()].every((one) => one === schema);
      if (choosesNothing && pinned[0]?.length === 0 && candidates.length === 1) {
        const message = `no schema that extends this one was found, so ${quote(property)} may have any value. Put them in this file, or name them in a mapping.`;
        reader.faults.warn('not_enforced', message, node.at('discriminator').where);
      }
    }
  }

  #target(entry: Node, { reader, child }: KeywordContext): Schema | undefined {
    const text = reader.name(entry);
    if (text === undefined) return undefined;
    const isName = !looksLikeUri(text);
    const uri = isName ? `#/components/schemas/${text}` : text;
    const target = new Node(uri, entry.where, entry.scope);
    const component = this.components.get(text);
    if (component) return component;
    const { references } = reader;
    const node =
      references.resolve(target, 'quiet') ??
      (isName ? this.#children?.beside(entry, text) : undefined) ??
      references.resolve(
        target,
        'error',
        references.suggestRemoving(entry, 'leaves out the entry'),
      );
    return node && child(node);
  }
}

function branchName(written: Node, branch: Schema): string | undefined {
  const reference = referenceIn(written.value);
  if (reference === undefined) return branch.name;
  return reference.includes('#/') ? nameFor(reference) : (branch.name ?? nameFor(reference));
}

function childrenByParent(all: readonly Schema[]): Map<Schema, Schema[]> {
  const children = new Map<Schema, Schema[]>();
  for (const schema of all) {
    for (const parent of schema.allOf ?? []) {
      const known = children.get(parent);
      if (known) known.push(schema);
      else children.set(parent, [schema]);
    }
  }
  return children;
}

/** The values that a `const` or an `enum` holds the property to: the narrowest, if several do. */
function pinnedValues(schema: Schema, property: string): string[] {
  const lists = namedDeclarations(partsOf(schema), property)
    .flatMap(partsOf)
    .map((part) => ('const' in part ? [part.const] : part.enum))
    .filter((values) => values !== undefined)
    .sort((a, b) => a.length - b.length);
  return lists[0]?.flatMap((value) => textOf(value) ?? []) ?? [];
}
