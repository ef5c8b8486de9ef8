import type { Operation } from '../../core/model/operation.js';
import type { Node, ObjectNode } from '../node.js';
import type { Reader } from '../reader.js';

/** What one security requirement asks for: each scheme, and each of its scopes. */
type Demands = readonly string[];

/**
 * Warns where `security` beside an operation's `$ref` asks for less than the operation would without
 * it. OpenAPI gives that field no meaning, so a reader may well take the operation for closed.
 */
export function warnOfWeakerSecurity(
  written: Node,
  operation: ObjectNode,
  inherited: Operation['security'],
  strict: Reader,
): void {
  if (written.value === operation.value || operation.value.security === undefined) return;
  const reader = strict.lenient();
  const own = operation.at('security');
  const target = reader.references.follow(written, 'quiet')?.at('security');
  // A copy of a part that an overlay has changed is named after its file.
  const isFromOverlay = !own.where.source.name.startsWith(own.where.origin.source.name);
  const beside = demandsIn(own, reader);
  if (!beside || own.value === target?.value || isFromOverlay) return;
  const without =
    (target?.value === undefined ? undefined : demandsIn(target, reader)) ??
    inherited.map((all) => all.flatMap(({ scheme, scopes }) => demandsOf(scheme.name, scopes)));
  if (!isWeaker(beside, without)) return;
  const effect = admitsAnyone(beside) ? 'lets anyone in' : 'lets more callers in';
  strict.flaw(
    `this security beside a $ref applies, and ${effect}, though other tools may ignore it. ` +
      'If that is meant, set it in the operations option or write the operation out; else remove it.',
    own,
  );
}

function demandsIn(security: Node, reader: Reader): Demands[] | undefined {
  const scopesIn = (usage: Node) => reader.list(usage)?.map(({ value }) => String(value)) ?? [];
  return reader
    .list(security)
    ?.map((all) =>
      reader.entries(all).flatMap(([name, usage]) => demandsOf(name, scopesIn(usage))),
    );
}

function demandsOf(scheme: string, scopes: readonly string[]): Demands {
  return [scheme, ...scopes.map((scope) => `${scheme}\0${scope}`)];
}

function admitsAnyone(requirements: readonly Demands[]): boolean {
  return requirements.length === 0 || requirements.some((demands) => demands.length === 0);
}

/** Whether it has a new way in. Wholly other schemes are no weaker, only different. */
function isWeaker(beside: readonly Demands[], without: readonly Demands[]): boolean {
  if (admitsAnyone(without)) return false;
  if (admitsAnyone(beside)) return true;
  const covers = (more: Demands, less: Demands) => less.every((demand) => more.includes(demand));
  const isNew = (way: Demands) => !without.some((old) => covers(way, old));
  const sharesScheme = (way: Demands) =>
    without.some((old) => old.some((one) => way.includes(one)));
  return beside.some(isNew) && beside.some(sharesScheme);
}
