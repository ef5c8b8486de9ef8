import type { Key } from '../../core/settings/source-location.js';
import { isPlainObject, type JsonObject, setOwn } from '../../core/values.js';
import { aliasesIn } from '../aliases.js';
import type { EffectiveSchema } from '../effective/model.js';
import { Feature } from '../features.js';
import { type InstanceLocation, locationIn } from '../instance-location.js';
import {
  haveFeature,
  type MemberVisitor,
  mapMembers,
  schemasAt,
  withBranches,
} from '../walk/index.js';

/** Applies `x-alias` and nothing else, for a value that another engine has validated and completed. */
export class AliasVisitor implements MemberVisitor<readonly EffectiveSchema[]> {
  run(declared: readonly EffectiveSchema[], value: unknown, at?: InstanceLocation): unknown {
    if (!haveFeature(declared, Feature.alias)) return value;
    const schemas = withBranches(declared, value, at);
    return renamed(schemas, mapMembers(this, schemas, value, at));
  }

  visitMember(
    schemas: readonly EffectiveSchema[],
    holder: object,
    key: Key,
    member: unknown,
    at?: InstanceLocation,
  ) {
    return this.run(schemasAt(schemas, key), member, locationIn(holder, key, at));
  }
}

/** An object with its own properties under their aliases. Any other value is given back. */
export function renamed(schemas: readonly EffectiveSchema[], value: unknown): unknown {
  if (!isPlainObject(value)) return value;
  const aliases = new Map(schemas.toReversed().flatMap((effective) => [...aliasesOf(effective)]));
  if (aliases.size === 0) return value;
  const taken = new Set(aliases.values());
  const result: JsonObject = {};
  for (const [name, member] of Object.entries(value)) {
    // A client must not slip an unchecked value in under an alias.
    if (aliases.has(name) || !taken.has(name)) setOwn(result, aliases.get(name) ?? name, member);
  }
  return result;
}

const known = new WeakMap<EffectiveSchema, ReadonlyMap<string, string>>();

function aliasesOf(effective: EffectiveSchema): ReadonlyMap<string, string> {
  // The object that holds an operation's parameters stands nowhere: they have aliases of their own.
  const aliases = known.get(effective) ?? aliasesIn(effective.parts.filter(({ where }) => where));
  known.set(effective, aliases);
  return aliases;
}
