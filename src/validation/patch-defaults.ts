import type { Runtime } from '../core/http/runtime.js';
import { isMergePatch } from '../core/model/media-type.js';
import type { Media } from '../core/model/operation.js';
import { partsOf, reachableFrom, subschemasOf } from '../core/model/schema/graph.js';
import type { Schema } from '../core/model/schema/index.js';
import { isReadOnly } from '../core/model/schema/members.js';
import { admits, typeOfValue } from '../core/model/schema/types.js';
import type { ModeOf } from '../core/model/validation-mode.js';
import { quote } from '../core/settings/suggest.js';

const MAX_LISTED = 10;

/** A handler that stores a PATCH's body would reset whatever the client left out. */
export function warnOfPatchDefaults({ document, faults }: Runtime, modeOf: ModeOf): void {
  const [first, ...others] = document.operations.flatMap((operation) => {
    const { defaults, body } = modeOf(operation);
    if (operation.method !== 'PATCH' || defaults !== undefined || body === 'unread') return [];
    for (const media of operation.requestBody?.content ?? []) {
      const property = defaultedPropertyOf(media);
      if (property !== undefined) return { id: quote(operation.id), media, property };
    }
    return [];
  });
  if (!first) return;
  const listed = others.slice(0, MAX_LISTED).map(({ id }) => id);
  if (others.length > MAX_LISTED) listed.push(`and ${others.length - MAX_LISTED} more`);
  const more = listed.length > 0 ? ` The same holds for ${listed.join(', ')}.` : '';
  faults.warn(
    'patch_defaults',
    `the PATCH body of ${first.id} gets defaults, so one that leaves out ${quote(first.property)} may overwrite its stored value. Set validation.defaults, or "defaults" in x-validation, to false to leave them out or to true to keep them.${more}`,
    first.media.where,
  );
}

function defaultedPropertyOf({ type, schema, itemSchema }: Media): string | undefined {
  const whole = schema ?? itemSchema;
  if (!whole || isMergePatch(type)) return undefined;
  const sendable = (holder: Schema) => subschemasOf(holder).filter((one) => !isReadOnly(one));
  return reachableFrom(whole, sendable)
    .flatMap(({ properties }) => [...(properties ?? [])])
    .find(([, property]) => hasDefault(property) && !isReadOnly(property))?.[0];
}

/** One of the wrong type, such as `null` for a string, is never filled in. */
function hasDefault(property: Schema): boolean {
  return partsOf(property).some(
    (part) =>
      part.extensions?.has('x-default-from') ||
      (part.default !== undefined && admits(property, typeOfValue(part.default))),
  );
}
