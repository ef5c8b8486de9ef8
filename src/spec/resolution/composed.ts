import type { Key } from '../../core/settings/source-location.js';
import { Node } from '../node.js';

/** An object or a list whose members were written apart. Each keeps its line and file. */
class Composed extends Node {
  constructor(
    value: unknown,
    private readonly parts: ReadonlyMap<Key, Node>,
    { where, scope }: Node,
  ) {
    super(
      value,
      where.withMembers((key) => parts.get(key)?.where),
      scope,
    );
  }

  override at(key: Key): Node {
    return this.parts.get(key) ?? super.at(key);
  }
}

/** An object of these fields, which stands where `home` does. */
export function objectOf(fields: ReadonlyMap<string, Node>, home: Node): Node {
  const value = Object.fromEntries([...fields].map(([key, field]) => [key, field.value]));
  return new Composed(value, fields, home);
}

/** A list of these items, which stands where `home` does. */
export function listOf(items: readonly Node[], home: Node): Node {
  const value = items.map((item) => item.value);
  return new Composed(value, new Map(items.entries()), home);
}
