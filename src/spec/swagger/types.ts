import type { ObjectNode } from '../node.js';
import type { Reader } from '../reader.js';
import { listOf } from '../resolution/composed.js';
import { assemble, type FieldNodes, implied } from './nodes.js';

/** `file`, and a list of one type and `null`, which OpenAPI 3.0 both spells otherwise. */
export function respellType(fields: FieldNodes): void {
  const type = fields.get('type');
  if (type?.value === 'file') {
    fields.set('type', implied('string', type)).set('format', implied('binary', type));
  } else if (Array.isArray(type?.value) && type.value.length === 2 && !fields.has('allOf')) {
    const others = type.value.filter((name) => String(name) !== 'null');
    if (others.length !== 1 || fields.has('enum')) return;
    fields.set('type', implied(others[0], type)).set('nullable', implied(true, type));
  }
}

/** Unlike `nullable`, `x-nullable` counts beside a `$ref`, and beside an `enum` that lacks null. */
export function respellNullable(fields: FieldNodes, schema: ObjectNode, reader: Reader): void {
  const written = schema.at('x-nullable');
  fields.delete('x-nullable');
  if (!reader.flag(schema, 'x-nullable')) return;
  fields.set('nullable', implied(true, written));
  const [$ref, listed] = [fields.get('$ref'), fields.get('enum')];
  if ($ref) {
    fields.delete('$ref');
    fields.set('allOf', listOf([assemble(schema, { $ref })], schema));
  }
  if (Array.isArray(listed?.value) && !listed.value.includes(null)) {
    fields.set('enum', implied([...listed.value, null], listed));
  }
}
