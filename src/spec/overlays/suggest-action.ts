import type { Key, SourceLocation } from '../../core/settings/source-location.js';

/** The RFC 9535 query that selects just the value at this path. */
export function jsonPathOf(path: readonly Key[]): string {
  const stepTo = (key: Key) => {
    if (typeof key === 'number') return `[${key}]`;
    if (/^[a-z_]\w*$/i.test(key)) return `.${key}`;
    const escaped = JSON.stringify(key).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'");
    return `['${escaped}']`;
  };
  return `$${path.map(stepTo).join('')}`;
}

/** The path by which an overlay finds this location, if it is in the root file. */
export function pathInRoot(where: SourceLocation, root: SourceLocation): Key[] | undefined {
  const beforeConversion = (one: SourceLocation) =>
    (one.source.isConverted && one.source.originOf?.(one.path)) || one;
  const { source, path } = beforeConversion(where);
  return source === beforeConversion(root).source ? path : undefined;
}

/**
 * A sentence for the end of a fault, with an action that is valid as JSON and as YAML. Without an
 * update, the action removes what is at the path.
 */
export function suggestAction(path: readonly Key[], effect: string, update?: object): string {
  const action = { target: jsonPathOf(path), ...(update ? { update } : { remove: true }) };
  return ` If the document is not yours to edit, this action in an overlay ${effect}: ${JSON.stringify(action)}`;
}
