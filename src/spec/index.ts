import type { Extension } from '../core/model/extension.js';
import type { ApiDocument } from '../core/model/operation.js';
import { BootError, Faults } from '../core/settings/faults.js';
import { SourceLocation } from '../core/settings/source-location.js';
import { readDocument } from './document.js';
import { namesOf } from './extensions.js';
import type { SpecSettings } from './options.js';
import { FileLoader } from './references/file-loader.js';
import { openSource } from './source.js';
import { readVersion, SWAGGER } from './version.js';

/**
 * Reads and checks the document. It goes on after a fault, so that one boot error lists them all,
 * and throws only when there is nothing to go on with.
 */
export async function loadDocument(
  settings: SpecSettings & {
    readonly unbound?: string;
    readonly mayRepeatIds?: boolean | undefined;
  },
  faults: Faults,
  extensions: readonly Extension<unknown>[] = [],
): Promise<ApiDocument> {
  const { spec, overlays, operations, basePath, servers, remoteRefs } = settings;
  const loader = new FileLoader(remoteRefs);
  let file = await openSource(spec, new SourceLocation({ name: 'spec' }), 'spec', loader, faults);
  if (file && (overlays.length > 0 || operations)) {
    const { applyOverlays } = await import('./overlays/index.js');
    file = await applyOverlays(file, settings, loader, namesOf(extensions), faults);
  }
  const openapi = file && readVersion(file, faults);
  if (!file || !openapi) throw new BootError(faults.list('error'), faults.list('warning'));

  const mayRepeatIds = settings.mayRepeatIds || settings.unbound === 'next';
  const input = { file, openapi, loader, basePath, servers, extensions, mayRepeatIds };
  const swagger = openapi === SWAGGER ? await import('./swagger/index.js') : undefined;
  const read = (found: Faults) =>
    readDocument({ ...input, ...swagger?.fromSwagger(input, found) }, found);
  if (remoteRefs) {
    // Each trial finds the remote files that those fetched so far refer to.
    do read(new Faults());
    while (await loader.fetchWanted());
  }
  return read(faults);
}
