import { type Key, SourceLocation } from '../../core/settings/source-location.js';
import { Node } from '../node.js';

/** An object or a list made of parts from several places, each of which keeps its line and file. */
class Composed extends Node {
  constructor(
    value: unknown,
    private readonly parts: ReadonlyMap<Key, Node>,
    { where, scope }: Node,
  ) {
    super(value, new ComposedLocation(where, parts), scope);
  }

  override at(key: Key): Node {
    return this.parts.get(key) ?? super.at(key);
  }
}

class ComposedLocation extends SourceLocation {
  constructor(
    private readonly whole: SourceLocation,
    private readonly parts: ReadonlyMap<Key, Node>,
  ) {
    super(whole.source);
  }

  override get path(): Key[] {
    return this.whole.path;
  }

  override at(key: Key): SourceLocation {
    return this.parts.get(key)?.where ?? this.whole.at(key);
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
