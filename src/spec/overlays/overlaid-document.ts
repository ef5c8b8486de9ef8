import { decodeLeniently } from '../../core/model/path-template.js';
import {
  type Key,
  type Source,
  SourceLocation,
  unescapePointerKey,
} from '../../core/settings/source-location.js';
import { type DataFile, FileError } from '../../files/index.js';
import { isContainer, referenceIn } from '../node.js';
import type { FileLoader } from '../references/file-loader.js';
import { isRemote, type LoadedFile } from '../references/remote.js';
import type { Kind } from '../references/structure.js';
import { FilePointer, type OverlaidFile } from './file-pointer.js';
import { Origin } from './origin.js';
import { rebase, split } from './rebase.js';

/** The files of a document while overlays change them. The loader has them as they were read. */
export class OverlaidDocument {
  readonly root: OverlaidFile;
  /** The ids of the values in other files that `components` leads to. Any change to it clears them. */
  components: ReadonlySet<string> | undefined;
  /** The files that an overlay `extends`. A copy of one would miss that overlay's changes. */
  readonly changedInPlace = new Set<OverlaidFile>();
  readonly #files = new Map<string, OverlaidFile>();
  /** The files that have changed, with the name that each has in messages. */
  readonly #changed = new Map<OverlaidFile, string>();
  readonly #texts = new Map<Source, DataFile>();
  /** The copies that the present action has made, by the id of the `$ref` that leads to each. */
  readonly #copies = new Map<string, OverlaidFile>();
  #copiesMade = 0;

  constructor(
    root: LoadedFile,
    private readonly loader: FileLoader,
    overlays: readonly DataFile[],
  ) {
    this.root = this.#add(root.location, root);
    for (const overlay of overlays) this.#texts.set(overlay.where.source, overlay);
  }

  /** A file that a reference has led to. */
  opened(url: string): OverlaidFile | undefined {
    return this.#files.get(url);
  }

  startAction(): void {
    this.#copies.clear();
  }

  /** The object or list that a `$ref` points at. One that leads nowhere is reported later, with the document's faults. */
  targetOf(reference: FilePointer): FilePointer | undefined {
    const uri = referenceIn(reference.value);
    if (uri === undefined) return undefined;
    const [url, hash] = split(uri, reference.file);
    if (!url || (isRemote(reference.file.location) && !isRemote(url))) return undefined;
    const [anchor, ...tokens] = decodeLeniently(hash.slice(1)).split('/');
    const file = anchor ? undefined : this.#open(url);
    if (!file) return undefined;
    const target = tokens.reduce(
      (pointer, token) => pointer.at(unescapePointerKey(token)),
      new FilePointer(file),
    );
    return isContainer(target.value) ? target : undefined;
  }

  /**
   * The target, for this reference alone. Its first change makes it a file of its own and points
   * the `$ref` there, so the resolution still decides what the fields beside the `$ref` mean.
   */
  copyFor(reference: FilePointer, target: FilePointer, kind: Kind): FilePointer {
    const known = this.#copies.get(reference.id);
    if (known) return new FilePointer(known);
    const { original, location } = target.file;
    const query = `?overlay=${++this.#copiesMade}`;
    const url = location.replace(/\?.*/, '') + query;
    const { value, origin } = target;
    target.file.owned = new WeakSet();
    const beforeChange = () => {
      const isCopy = target.file.url !== original;
      if (!isCopy) copy.value = rebase(value, kind, target.file, copy);
      copy.origin = origin.clone();
      this.#files.set(url, copy);
      this.#changed.set(copy, origin.where.source.name + query);
      reference.writable().$ref = url;
    };
    const owned = new WeakSet<object>();
    const copy: OverlaidFile = { url, original, location: url, value, origin, owned, beforeChange };
    this.#copies.set(reference.id, copy);
    return new FilePointer(copy);
  }

  /** Hands the changed files to the loader, and gives the root if it is one of them. */
  finish(): LoadedFile | undefined {
    let root: LoadedFile | undefined;
    for (const [file, name] of this.#changed) {
      const { url, location, value, origin } = file;
      const originOf = (path: readonly Key[]) =>
        path.reduce((holder: Origin, key) => holder.at(key), origin).where;
      const textAt = (path: readonly Key[]) => {
        const written = originOf(path);
        return this.#texts.get(written.source)?.textAt?.(written.path);
      };
      const overlaid = { value, where: new SourceLocation({ name, originOf }), location, textAt };
      if (file === this.root) root = overlaid;
      else this.loader.replace(url, overlaid);
    }
    return root;
  }

  #open(url: string): OverlaidFile | undefined {
    const known = this.#files.get(url);
    if (known) return known;
    const file = this.loader.open(url);
    return file instanceof FileError ? undefined : this.#add(url, file);
  }

  #add(url: string, read: LoadedFile): OverlaidFile {
    const { value, where, location } = read;
    const file: OverlaidFile = {
      url,
      original: url,
      location,
      value,
      origin: new Origin(where),
      owned: new WeakSet(),
      beforeChange: () => this.#changed.set(file, where.source.name),
    };
    this.#files.set(url, file);
    this.#texts.set(where.source, read);
    return file;
  }
}
