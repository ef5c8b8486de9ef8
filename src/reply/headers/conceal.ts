import { startsAsJson } from '../../core/json/text.js';
import { isJsonType } from '../../core/model/media-type.js';
import type { Parameter } from '../../core/model/operation.js';
import { intendedTypesOf } from '../../core/model/schema/implied-types.js';
import type { JsonObject } from '../../core/values.js';
import type { Concealer, ReplyEnforcer } from '../enforcer.js';
import { pairsOf } from './check.js';
import { inAscii, isRecord } from './encode.js';

/** Gives a header's value without what the client must not see. */
export type HeaderConcealer = (name: string, value: unknown) => unknown;

/** A header that this response lacks is held to its declaration in another, if there is one. */
export function createHeaderConcealer(
  own: ReadonlyMap<string, Parameter>,
  enforcer: ReplyEnforcer,
): HeaderConcealer | undefined {
  const { mask, secrets } = enforcer.concealment;
  if (!mask && !secrets) return undefined;
  const all = [...enforcer.operation.responses.values()].flatMap(({ headers }) => headers);
  const declared = new Map(
    [...all, ...own.values()].map((header) => [
      header.name,
      { header, conceal: enforcer.concealerFor(header.schema) },
    ]),
  );
  const undeclared = {
    header: undefined,
    conceal: enforcer.concealerFor({}, { undeclared: true, mask: false }),
  };
  return (name, value) => {
    const { header, conceal } = declared.get(name) ?? undeclared;
    if (!conceal) return value;
    if (typeof value === 'string') return concealText(value, header, conceal);
    const content = own.get(name)?.content;
    if (content && isJsonType(content.type)) return conceal(value);
    return Array.isArray(value) || isRecord(value) ? concealMembers(value, conceal) : value;
  };
}

function concealText(text: string, header: Parameter | undefined, conceal: Concealer): string {
  const isSimple = header && !header.content && intendedTypesOf(header.schema).has('object');
  if (!isSimple || startsAsJson(text) || !/[,=]/.test(text)) {
    const concealed = conceal(text) as string;
    return concealed === text ? text : inAscii(concealed);
  }
  const pairs = pairsOf(
    text.split(',').map((item) => item.trim()),
    header.explode,
  );
  const concealed = conceal(Object.fromEntries(pairs)) as JsonObject;
  const kept = pairs.filter(([key]) => Object.hasOwn(concealed, key));
  if (kept.length === pairs.length) return text;
  return kept.map((pair) => pair.join(header.explode ? '=' : ',')).join(',');
}

/** A member that is not text stays as it is, since a header writes a `Date` in its own way. */
function concealMembers(value: object, conceal: Concealer): unknown {
  const concealed = conceal(Array.isArray(value) ? value : { ...value }) as JsonObject;
  const members = Object.entries(value)
    .filter(([key]) => Object.hasOwn(concealed, key))
    .map(([key, member]) => {
      const isRewritten = typeof member === 'string' && concealed[key] !== member;
      return [key, isRewritten ? inAscii(String(concealed[key])) : member];
    });
  return Array.isArray(value) ? members.map(([, item]) => item) : Object.fromEntries(members);
}
