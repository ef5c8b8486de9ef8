import { possiblePartsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { declarationsOf } from '../../core/model/schema/parts.js';
import type { Key } from '../../core/settings/source-location.js';
import { isObject, isStructure, own } from '../../core/values.js';
import { type InstanceLocation, keysTo } from '../instance-location.js';

const MAX_ECHOED_LENGTH = 100;
const WITHHELD = '***';

/** Fills in `{{value}}` and the names of siblings, in one pass so that input is never a template. */
export function fillIn(
  template: string,
  root: Schema,
  value: unknown,
  at: InstanceLocation | undefined,
): string {
  return template.replace(/\{\{([^{}]+)\}\}/g, (_placeholder, inside: string) => {
    const name = inside.trim();
    const keys = keysTo(at);
    if (name === 'value') return echo(value, root, keys);
    // The root has no siblings, so there a name means one of its own properties.
    const holder = at ? at.parentData : value;
    return isObject(holder) ? echo(own(holder, name), root, [...keys.slice(0, -1), name]) : '';
  });
}

function echo(value: unknown, root: Schema, keys: readonly Key[]): string {
  if (value === undefined) return '';
  if (isSecret(root, keys)) return WITHHELD;
  // What it holds may be secret.
  if (isStructure(value)) return Array.isArray(value) ? '[…]' : '{…}';
  const text = String(value);
  return text.length > MAX_ECHOED_LENGTH ? `${text.slice(0, MAX_ECHOED_LENGTH)}…` : text;
}

/** Whether any schema that could describe the value, or something that holds it, says so. */
function isSecret(root: Schema, keys: readonly Key[]): boolean {
  let parts = possiblePartsOf(root);
  for (const key of keys) {
    if (parts.some(marksSecret)) return true;
    const members = parts.flatMap((part) => membersAt(part, key));
    parts = [...new Set(members.flatMap(possiblePartsOf))];
  }
  return parts.some(marksSecret);
}

function marksSecret(schema: Schema): boolean {
  return (
    schema.writeOnly === true ||
    schema.format === 'password' ||
    // A lone value sent where a list of secrets belongs is one too.
    schema.items?.format === 'password'
  );
}

function membersAt(part: Schema, key: Key): Schema[] {
  if (typeof key === 'string') {
    const declared = declarationsOf(part, key);
    if (declared.length > 0) return declared;
  }
  const member =
    typeof key === 'string'
      ? (part.additionalProperties ?? part.unevaluatedProperties)
      : (part.prefixItems?.[key] ?? part.items ?? part.unevaluatedItems);
  return member ? [member] : [];
}
