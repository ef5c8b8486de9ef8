import type { Extension, Extensions } from '../core/model/extension.js';
import { boolean } from '../core/settings/types.js';
import type { Reader } from './reader.js';

export const internalExtension: Extension<boolean> = {
  name: 'x-internal',
  on: 'operation',
  description: 'Keeps the operation out of the served document. It is still served and secured.',
  type: boolean,
};

/** Other tools use the name too, so a value of another form does not stop the boot. */
export function isInternal(extensions: Extensions, { faults }: Reader): boolean {
  const declared = extensions.get(internalExtension.name);
  if (!declared || typeof declared.value === 'boolean') return declared?.value === true;
  const meant = typeof declared.value === 'string' && /^(true|yes|on)$/i.test(declared.value);
  const message = `x-internal should be true or false. It is taken for ${meant}.`;
  faults.warn('document_flaw', message, declared.where);
  return meant;
}
