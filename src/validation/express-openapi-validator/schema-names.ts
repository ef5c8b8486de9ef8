import { decodeLeniently } from '../../core/model/path-template.js';
import { unescapePointerKey } from '../../core/settings/source-location.js';
import { isObject, type JsonObject } from '../../core/values.js';

// The library cannot follow a reference to a name that a URI must escape, such as Springfox's
// `Page«Book»` or .NET's `List[Book]`. In its copy of the document those go by other names.

export function renameSchemas({ components }: JsonObject): void {
  if (!isObject(components) || !isObject(components.schemas)) return;
  const entries = Object.entries(components.schemas);
  components.schemas = Object.fromEntries(entries.map(([name, one]) => [plainName(name), one]));
}

/** A reference to a renamed schema, under its new name. Any other text is left as it is. */
export function renamedReference(text: string): string {
  return text.replace(/(?<=^#\/components\/schemas\/)[^/]+/, (segment) => {
    const name = unescapePointerKey(decodeLeniently(segment));
    return plainName(name) === name ? segment : plainName(name);
  });
}

function plainName(name: string): string {
  if (/^[\w.~!$&'()*+,;=:@-]*$/.test(name)) return name;
  return name.replace(/[^\w.-]/g, (character) => `_${character.charCodeAt(0).toString(16)}_`);
}
