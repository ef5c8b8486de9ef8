import { decodeLeniently } from '../../core/model/path-template.js';
import { unescapePointerKey } from '../../core/settings/source-location.js';
import { isObject, type JsonObject, own } from '../../core/values.js';

/**
 * A thing that can be used, as `section/name`. Beside the sections of `components` there are `tags`,
 * `scopes` (by scheme and scope), and `children`: what a discriminator finds below a schema.
 */
type Use = string;

/** A copy without the components, scopes and tags that the removed parts use and nothing else does. */
export function withoutUsedOnlyBy(removed: readonly unknown[], document: JsonObject): JsonObject {
  const { components, tags, 'x-tagGroups': groups, ...rest } = document;
  const graph = graphOf(components, tags);
  const reach = (starts: Iterable<Use>) => {
    const found = new Set(starts);
    for (const use of found) for (const next of graph.get(use) ?? []) found.add(next);
    return found;
  };
  // `paths` has path items written out, so nothing says which of them a removed one came from.
  const pathItems = [...graph.keys()].filter((use) => use.startsWith('pathItems/'));
  const doubtful = reach([...usesIn(removed), ...pathItems]);
  // A component that nothing uses stays, and with it all that it refers to.
  const others = [...graph.keys()].filter((use) => !doubtful.has(use) && !/^children\//.test(use));
  const needed = reach([...usesIn(rest), ...others]);
  const stays = (use: Use) => needed.has(use) || !doubtful.has(use);

  const copy = { ...document };
  if (isObject(components)) {
    copy.components = mapped(components, (entries, section) =>
      mapped(entries, (entry, name) => {
        if (!stays(`${section}/${name}`)) return undefined;
        if (section !== 'securitySchemes') return entry;
        return withScopes(entry, (scope) => stays(`scopes/${name}/${scope}`));
      }),
    );
  }
  if (Array.isArray(tags)) copy.tags = tags.filter((tag) => stays(`tags/${tag?.name}`));
  if (Array.isArray(groups)) {
    copy['x-tagGroups'] = groups.flatMap((group) => {
      if (!Array.isArray(group?.tags) || group.tags.length === 0) return [group];
      const kept = group.tags.filter((name: unknown) => stays(`tags/${name}`));
      return kept.length > 0 ? [{ ...group, tags: kept }] : [];
    });
  }
  return copy;
}

/** What each component and tag uses. */
function graphOf(components: unknown, tags: unknown): Map<Use, Use[]> {
  const graph = new Map<Use, Use[]>();
  const add = (use: Use, others: Iterable<Use>) =>
    graph.set(use, [...(graph.get(use) ?? []), ...others]);
  const { schemas, ...sections } = isObject(components) ? components : {};
  for (const [section, entries] of Object.entries(sections)) {
    for (const [name, entry] of entriesOf(entries)) add(`${section}/${name}`, usesIn(entry));
  }
  const parentsOf = (name: string) =>
    [Object(own(Object(schemas), name)).allOf ?? []]
      .flat()
      .flatMap((part) => /^schemas\/(.*)/s.exec(componentAt(part?.$ref) ?? '')?.[1] ?? []);
  const findsChildren = (name: string) => {
    const line = new Set([name]);
    for (const one of line) for (const parent of parentsOf(one)) line.add(parent);
    return [...line].some((one) => {
      const { discriminator, oneOf, anyOf } = Object(own(Object(schemas), one));
      return discriminator && !oneOf && !anyOf;
    });
  };
  for (const [name, schema] of entriesOf(schemas)) {
    const parents = parentsOf(name);
    // To extend a schema is not to use its other children.
    const isByExtension = (use: Use) => parents.some((parent) => use === `children/${parent}`);
    const inFields = usesIn({ ...Object(schema), allOf: undefined });
    const inParts = [...usesIn(Object(schema).allOf)].filter((use) => !isByExtension(use));
    add(`schemas/${name}`, [...inFields, ...inParts]);
    for (const parent of parents.filter(findsChildren)) {
      add(`children/${parent}`, [`schemas/${name}`, `children/${name}`]);
    }
  }
  for (const tag of Array.isArray(tags) ? tags : []) {
    if (tag?.parent !== undefined) add(`tags/${tag.name}`, [`tags/${tag.parent}`]);
  }
  return graph;
}

function usesIn(value: unknown, key = '', found = new Set<Use>()): Set<Use> {
  const addComponent = (use: Use | undefined) => {
    if (use) found.add(use).add(use.replace(/^schemas\//, 'children/'));
  };
  if (typeof value === 'string') {
    addComponent(componentAt(value) ?? (key === 'defaultMapping' ? `schemas/${value}` : undefined));
  }
  for (const [name, member] of entriesOf(value)) {
    if (key === 'tags' && typeof member !== 'object') found.add(`tags/${member}`);
    if (key === 'mapping' && typeof member === 'string') addComponent(`schemas/${member}`);
    for (const [scheme, scopes] of key === 'security' ? entriesOf(member) : []) {
      found.add(`securitySchemes/${scheme}`);
      for (const [, scope] of entriesOf(scopes)) found.add(`scopes/${scheme}/${scope}`);
    }
    usesIn(member, name, found);
  }
  return found;
}

function componentAt(pointer: unknown): Use | undefined {
  if (typeof pointer !== 'string' || !pointer.startsWith('#/components/')) return undefined;
  const [, , section, name = ''] = decodeLeniently(pointer).split('/');
  return `${section}/${unescapePointerKey(name)}`;
}

function withScopes(scheme: unknown, stays: (scope: string) => boolean): unknown {
  if (!isObject(scheme) || !isObject(scheme.flows)) return scheme;
  const kept = (scopes: unknown) =>
    mapped(scopes, (text, name) => (stays(name) ? text : undefined));
  const flows = mapped(scheme.flows, (flow) =>
    mapped(flow, (field, key) => (key === 'scopes' ? kept(field) : field)),
  );
  return { ...scheme, flows };
}

/** An object with each member changed, less those that become `undefined`. */
function mapped(value: unknown, change: (member: unknown, key: string) => unknown): unknown {
  if (!isObject(value)) return value;
  const entries = Object.entries(value).map(([key, member]) => [key, change(member, key)]);
  return Object.fromEntries(entries.filter(([, member]) => member !== undefined));
}

function entriesOf(value: unknown): [string, unknown][] {
  return typeof value === 'object' && value !== null ? Object.entries(value) : [];
}
