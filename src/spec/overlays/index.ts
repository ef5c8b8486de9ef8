import { BootError, Faults } from '../../core/settings/faults.js';
import { isObject } from '../../core/values.js';
import type { SpecSettings } from '../options.js';
import type { FileLoader } from '../references/file-loader.js';
import type { LoadedFile } from '../references/remote.js';
import { openSource } from '../source.js';
import { applyOperations } from './operations.js';
import { OverlaidDocument } from './overlaid-document.js';

/**
 * Applies `overlays`, then `operations`, to the document as it was written. Gives the new root; the
 * loader has the other files that changed. Throws if an overlay cannot be read, since the
 * document's own faults would then mislead.
 */
export async function applyOverlays(
  root: LoadedFile,
  { overlays, operations, remoteRefs }: SpecSettings,
  loader: FileLoader,
  ownFields: ReadonlySet<string>,
  faults: Faults,
): Promise<LoadedFile> {
  if (!isObject(root.value)) return root;
  const before = faults.errorsReported;
  const files: LoadedFile[] = [];
  for (const { value, where } of overlays) {
    const file = await openSource(value, where, 'an overlay', loader, faults);
    if (file) files.push(file);
  }
  // Only these need the JSONPath library.
  const actions = files.length > 0 ? await import('./actions.js') : undefined;
  const read = files.flatMap((file) => actions?.readOverlay(file, faults) ?? []);
  if (faults.errorsReported > before) {
    throw new BootError(faults.list('error'), faults.list('warning'));
  }

  const apply = (found: Faults) => {
    const document = new OverlaidDocument(root, loader, files);
    actions?.applyActions(read, document, found);
    if (operations) applyOperations(operations, document, ownFields, found);
    return document;
  };
  if (remoteRefs) {
    // Each trial finds the remote files that the targets lead into next.
    do apply(new Faults());
    while (await loader.fetchWanted());
  }
  return apply(faults).finish() ?? root;
}
