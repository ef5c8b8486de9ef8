import type { Key } from '../../core/settings/source-location.js';
import { isPlainObject, type JsonObject, setOwn } from '../../core/values.js';
import { type Spot, spotIn } from '../ajv/spot.js';
import { aliasesIn } from '../aliases.js';
import { Feature } from '../views/features.js';
import type { View } from '../views/model.js';
import { haveFeature, type MemberVisitor, mapMembers, viewsAt, withBranches } from './walk.js';

/** Applies `x-alias` and nothing else, for a value that another engine has judged and completed. */
export class AliasPass implements MemberVisitor<readonly View[]> {
  run(declared: readonly View[], value: unknown, spot?: Spot): unknown {
    if (!haveFeature(declared, Feature.alias)) return value;
    const views = withBranches(declared, value, spot);
    return renamed(views, mapMembers(this, views, value, spot));
  }

  visitMember(views: readonly View[], holder: object, key: Key, member: unknown, spot?: Spot) {
    return this.run(viewsAt(views, key), member, spotIn(holder, key, spot));
  }
}

/** An object with its own properties under their aliases. Any other value is given back. */
export function renamed(views: readonly View[], value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const aliases = new Map(views.toReversed().flatMap((view) => [...aliasesOf(view)]));
  if (aliases.size === 0) return value;
  const taken = new Set(aliases.values());
  const result: JsonObject = {};
  for (const [name, member] of Object.entries(value)) {
    // A client must not slip an unchecked value in under an alias.
    if (aliases.has(name) || !taken.has(name)) setOwn(result, aliases.get(name) ?? name, member);
  }
  return result;
}

const known = new WeakMap<View, ReadonlyMap<string, string>>();

function aliasesOf(view: View): ReadonlyMap<string, string> {
  // The object that holds an operation's parameters stands nowhere: they have aliases of their own.
  const aliases = known.get(view) ?? aliasesIn(view.parts.filter(({ where }) => where));
  known.set(view, aliases);
  return aliases;
}
