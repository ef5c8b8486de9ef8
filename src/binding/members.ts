import type { Rule } from '../core/http/rule.js';
import type { JsonObject } from '../core/values.js';
import { extendsController, methodNamesOf } from './controller.js';
import { type Decoration, decorationsOf } from './decorators.js';

/** A decorated member of a controller, or any method of a `Controller`. */
interface Member extends Pick<Decoration, 'isStatic' | 'get'> {
  readonly key: string | symbol;
  /** The operations that it handles. A helper has none. */
  readonly operationIds: readonly string[];
  readonly rules: readonly Rule[];
}

/** A class itself, or that of an instance. */
export function classOf(given: object) {
  return typeof given === 'function' ? given : given.constructor;
}

/** Whether this is a class, or an instance of one, that extends `Controller` or has an `@operation`. */
export function isController(value: unknown): value is object {
  if (Object(value) !== value) return false;
  const type = classOf(value as object);
  return (
    extendsController(type) ||
    decorationsOf(type).some((decoration) => decoration.operationId !== undefined)
  );
}

/**
 * What each member handles: the operations that its decorators name, or else, in a `Controller`,
 * the one among `known` that has its name.
 */
export function membersOf(type: unknown, instance: object, known: ReadonlySet<string>): Member[] {
  const names = methodNamesOf(instance);
  const methods = names.map(
    (name): Decoration => ({
      member: name,
      isStatic: false,
      get: (holder) => (holder as JsonObject)[name],
    }),
  );
  return byMember([...decorationsOf(type), ...methods]).map((applied) => {
    const { member: key, isStatic, get } = applied.at(-1) as Decoration;
    const decorated = new Set(applied.flatMap((decoration) => decoration.operationId ?? []));
    const named = names.filter((name) => name === key && !isStatic && known.has(name));
    const rules = [...new Set(applied.flatMap((decoration) => decoration.rules ?? []))];
    return { key, isStatic, get, operationIds: decorated.size > 0 ? [...decorated] : named, rules };
  });
}

/** The operations that a controller handles. A class is not constructed, so its fields are missed. */
export function operationIdsOf(given: object, known: ReadonlySet<string>): string[] {
  const type = classOf(given);
  const instance = given === type ? Object.create(type.prototype) : given;
  return membersOf(type, instance, known).flatMap(({ operationIds }) => operationIds);
}

/** An override keeps the decorations of the method that it replaces, its rules above all. */
function byMember(decorations: readonly Decoration[]): Decoration[][] {
  const groups: Decoration[][] = [];
  for (const decoration of decorations) {
    const group = groups.find(([first]) => {
      return first?.member === decoration.member && first.isStatic === decoration.isStatic;
    });
    if (group) group.push(decoration);
    else groups.push([decoration]);
  }
  return groups;
}
