import { type Key, SourceLocation } from '../core/settings/source-location.js';
import type { WithLocation } from '../core/settings/with-location.js';
import { isPlainObject, type JsonObject, own, setOwn } from '../core/values.js';
import { scalarFor } from './from-text.js';
import type { OptionNode } from './option-tree.js';
import { OPAQUE, type Setting } from './setting.js';

/** Lays each setting over those before it. Objects merge, all else replaces, and none is written to. */
export function merge(settings: readonly Setting[], tree: OptionNode): WithLocation<JsonObject> {
  let merged: WithLocation = { value: {}, where: new SourceLocation({ name: 'options' }) };
  for (const { path, value, where } of settings) {
    const nested = path.reduceRight<WithLocation>((inner, key) => wrap(key, inner), {
      value,
      where,
    });
    merged = layOver(merged, nested, tree);
  }
  return merged as WithLocation<JsonObject>;
}

function wrap(key: string, { value, where }: WithLocation): WithLocation {
  return {
    value: { [key]: value },
    where: where.withMembers((member) => (member === key ? where : undefined)),
  };
}

function layOver(
  below: WithLocation,
  given: WithLocation,
  option: OptionNode | undefined,
): WithLocation {
  // Files have text too: `port: "3030"`, `port: process.env.PORT`, and YAML 1.1's `docs: no`.
  const above =
    option && typeof given.value === 'string'
      ? { ...given, value: scalarFor(given.value, option) }
      : given;
  // A bare path or `true` is short for an object, and must not cost an endpoint its other settings.
  if (option?.children.has('path')) {
    if (isPlainObject(above.value) && typeof below.value === 'string') {
      return layOver(wrap('path', below), above, option);
    }
    if (isPlainObject(below.value) && typeof above.value === 'string') {
      return layOver(below, wrap('path', above), option);
    }
    if (below.value && above.value === true) return below;
  }
  // Of someone else's objects, the first is taken as it is: it may be circular, or hold nulls.
  const isOurs = option !== undefined && option.children.size > 0;
  if (!isPlainObject(above.value) || !(isPlainObject(below.value) || isOurs)) return above;

  const base = isPlainObject(below.value) ? below : { value: {}, where: above.where };
  const value: JsonObject = { ...(base.value as JsonObject) };
  const overridden = new Map<Key, SourceLocation>();
  for (const [key, child] of Object.entries(above.value)) {
    if (child === null) delete value[key];
    if (child === null || child === undefined) continue;
    // Where the user names the keys, `store` may be an operation's id.
    const isOpaque = isOurs && OPAQUE.has(key);
    const earlier = isOpaque || own(value, key) === child ? undefined : own(value, key);
    const result = layOver(
      { value: earlier, where: base.where.at(key) },
      { value: child, where: above.where.at(key) },
      option?.children.get(key),
    );
    setOwn(value, key, result.value);
    overridden.set(key, result.where);
  }
  return { value, where: base.where.withMembers((key) => overridden.get(key)) };
}

/** Where each value was set, by the option's dotted name. */
export function locationsOf(
  { value, where }: WithLocation,
  option: OptionNode,
): [string, SourceLocation][] {
  if (!isPlainObject(value) || option.children.size === 0) return [[option.path.join('.'), where]];
  return Object.keys(value).flatMap((key) => {
    const child = option.children.get(key);
    return child
      ? locationsOf({ value: value[key], where: where.at(key) }, child)
      : [[[...option.path, key].join('.'), where.at(key)] as [string, SourceLocation]];
  });
}
