import { isSettled } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { propertyNamesOf } from '../../core/model/schema/members.js';
import { isOnlyNull } from '../../core/model/schema/types.js';

/** One way to decide a choice: the schemas that a value must then fit as well. */
type Option = readonly Schema[];

/** The first choice among the parts that is still open, with a key by which to mark it as made. */
export function openChoice(
  parts: readonly Schema[],
  made: ReadonlySet<unknown>,
): { key: unknown; options: Option[] } | undefined {
  for (const part of parts) {
    for (const branches of [part.oneOf, part.anyOf]) {
      if (!branches || made.has(branches)) continue;
      // A child that extends its parent is the parent's choice already.
      if (branches.some((branch) => parts.includes(branch))) continue;
      const nullLast = branches.toSorted((a, b) => Number(isOnlyNull(a)) - Number(isOnlyNull(b)));
      const options = nullLast.map((branch) => [branch]);
      if (branches === part.oneOf && nullLast[0])
        options.push([nullLast[0], rulingOutRivals(nullLast)]);
      return { key: branches, options };
    }
    const { discriminator } = part;
    if (discriminator && !made.has(discriminator)) {
      const entries = [...discriminator.mapping];
      const isChosen = ([, child]: [string, Schema]) => child !== part && parts.includes(child);
      const isDecided = isSettled(part, parts) || entries.some(isChosen);
      // The child that stands first is the most specific.
      const options = (isDecided ? entries.filter(isChosen) : entries)
        .toSorted(([, a], [, b]) => parts.indexOf(a) - parts.indexOf(b))
        .map(([tag, child]) => [child, tagged(discriminator.propertyName, tag)]);
      return { key: discriminator, options: [...options, []] };
    }
    if (part.if && !made.has(part.if)) {
      const options = [[part.if, part.ifTrue ?? {}], [part.ifFalse ?? {}]];
      return { key: part.if, options };
    }
  }
  return undefined;
}

/** Where open objects all fit each other's branch, a null in a rival's property rules it out. */
function rulingOutRivals([chosen = {}, ...rivals]: readonly Schema[]): Schema {
  const own = propertyNamesOf(chosen);
  const names = rivals.flatMap(
    (rival) => propertyNamesOf(rival).find((name) => !own.includes(name)) ?? [],
  );
  return { required: names, properties: new Map(names.map((name) => [name, { const: null }])) };
}

function tagged(name: string, tag: string): Schema {
  return { required: [name], properties: new Map([[name, { const: tag }]]) };
}
