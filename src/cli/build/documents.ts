import { posix } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { mapScalars } from '../../core/json/map-scalars.js';
import { Faults } from '../../core/settings/faults.js';
import { OPTIONS } from '../../core/settings/source-location.js';
import { isObject } from '../../core/values.js';
import { readDataFile } from '../../files/index.js';
import { applyOverlays } from '../../spec/overlays/index.js';
import { FileLoader } from '../../spec/references/file-loader.js';
import { isRemote, type LoadedFile } from '../../spec/references/remote.js';
import { openSource } from '../../spec/source.js';
import { nameInProject } from '../paths.js';
import { parsedFileOf } from './parsed-file.js';
import type { Overlaid, ParsedFile } from './runtime/contents.js';
import type { Variant } from './variants.js';

export interface Documents {
  /** What some variant reads as it was written. */
  readonly files: Record<string, ParsedFile>;
  readonly overlaid: Overlaid[];
  /** What is read only if a variable names another list of overlays. */
  readonly originals: Record<string, ParsedFile>;
  hasSwagger: boolean;
  /** Whether some variant fetches a file, or applies an overlay, when it starts. */
  fetches: boolean;
  overlaysAtBoot: boolean;
}

/** Keeps what the overlays hand to the loader. */
class ChangedFiles extends FileLoader {
  readonly changed = new Map<string, LoadedFile>();

  override replace(url: string, file: LoadedFile): void {
    super.replace(url, file);
    this.changed.set(url, file);
  }
}

/** Parses the local files of each variant's document, and applies its overlays. */
export async function readDocuments(variants: readonly Variant[]): Promise<Documents> {
  const documents: Documents = {
    files: {},
    overlaid: [],
    originals: {},
    hasSwagger: false,
    fetches: false,
    overlaysAtBoot: false,
  };
  for (const variant of variants) await addDocument(variant, documents);
  for (const name of Object.keys(documents.files)) delete documents.originals[name];
  return documents;
}

async function addDocument({ settings, document }: Variant, documents: Documents): Promise<void> {
  const sources = [settings.spec, ...settings.overlays.map(({ value }) => value)];
  const names = sources.map(localName);
  const [spec, ...overlays] = names.filter((name) => name !== undefined);
  const fetches =
    Boolean(settings.remoteRefs) ||
    sources.some((source) => isAddress(source) && isRemote(String(source)));
  // An object may hold values from the environment, and a remote file may change.
  const isFixed = !fetches && !names.includes(undefined);
  const faults = new Faults();
  const loader = new ChangedFiles(settings.remoteRefs);
  const root = await openSource(settings.spec, OPTIONS, 'spec', loader, faults);
  documents.fetches ||= fetches;
  documents.overlaysAtBoot ||= !isFixed && sources.length > 1;
  documents.hasSwagger ||= isObject(root?.value) && root.value.swagger !== undefined;

  const replaced = new Set<string>();
  if (root && spec && isFixed && overlays.length > 0) {
    // `operations` is config, and so waits for the boot.
    const alone = { ...settings, operations: undefined };
    const result = await applyOverlays(root, alone, loader, new Set(), faults);
    if (result !== root) loader.replace(root.location, result);
    const files = Object.fromEntries(
      [...loader.changed].map(([url, file]) => [
        nameOfUrl(url),
        parsedFileOf(portable(file, loader.changed)),
      ]),
    );
    for (const name of [...Object.keys(files), ...overlays]) replaced.add(name);
    const isSame = (other: Overlaid) =>
      other.spec === spec && `${other.overlays}` === `${overlays}`;
    if (!documents.overlaid.some(isSame)) documents.overlaid.push({ spec, overlays, files });
  }
  faults.throwIfAny();
  for (const path of document.files) {
    const name = nameInProject(path);
    const table = replaced.has(name) ? documents.originals : documents.files;
    table[name] ??= parsedFileOf(readDataFile(path));
  }
}

const isAddress = (source: unknown) => typeof source === 'string' || source instanceof URL;

/** The name in the project of a document that is given as a local file. */
export function localName(source: unknown): string | undefined {
  const text = isAddress(source) ? String(source) : '';
  if (!text || isRemote(text)) return undefined;
  return nameInProject(/^file:/i.test(text) ? fileURLToPath(text) : text);
}

/** An overlay's copy of a shared part has a query. It is renamed, so that a boot's own copies differ. */
const queryOf = (url: string) => new URL(url).search.replace('overlay=', 'built=');

const nameOfUrl = (url: string) => nameInProject(fileURLToPath(url)) + queryOf(url);

/** References to those copies are absolute, and must hold wherever the server runs. */
function portable(file: LoadedFile, changed: ReadonlyMap<string, LoadedFile>): LoadedFile {
  const folder = posix.dirname(new URL(file.location).pathname);
  const relativeTo = (url: string) =>
    `./${posix.relative(folder, pathToFileURL(fileURLToPath(url)).pathname)}${queryOf(url)}`;
  const value = mapScalars(file.value, (scalar) => {
    if (typeof scalar !== 'string' || !scalar.includes('?overlay=')) return scalar;
    const [address = ''] = scalar.split('#', 1);
    const url = URL.canParse(address, file.location) ? new URL(address, file.location).href : '';
    return changed.has(url) ? relativeTo(url) + scalar.slice(address.length) : scalar;
  });
  return { ...file, value };
}
