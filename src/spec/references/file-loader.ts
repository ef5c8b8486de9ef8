import { fileURLToPath } from 'node:url';
import { messageOf } from '../../core/values.js';
import { embedded } from '../../files/embedded.js';
import { displayName, FileError, readDataFile, spelledOnDisk } from '../../files/index.js';
import {
  type Allowed,
  fetchFile,
  isRemote,
  type LoadedFile,
  refusal,
  remoteName,
} from './remote.js';

const MAX_FILES = 10_000;

/**
 * The files of one document by URL, each read once. Reading a document never waits: a remote file
 * is noted as wanted, and the document is read again once it has been fetched.
 */
export class FileLoader {
  readonly #files = new Map<string, LoadedFile | FileError>();
  readonly #replaced = new Map<string, LoadedFile>();
  readonly #wanted = new Set<string>();

  constructor(private readonly allowed: Allowed) {}

  open(url: string): LoadedFile | FileError {
    const known = this.#replaced.get(url) ?? this.#files.get(url);
    if (known) return known;
    if (this.#files.size + this.#wanted.size >= MAX_FILES) {
      return new FileError('limit_exceeded', `the document has more than ${MAX_FILES} files.`);
    }
    if (isRemote(url)) {
      const refused = refusal(url, this.allowed);
      if (!refused) this.#wanted.add(url);
      return refused ?? new FileError('remote_reference', 'it has not been fetched.');
    }
    if (!url.startsWith('file:')) return new FileError('dead_reference', 'no schema has that $id.');
    const file = readLocal(url);
    this.#files.set(url, file);
    return file;
  }

  /** From here on, the URL stands for this file, which need not exist anywhere else. */
  replace(url: string, file: LoadedFile): void {
    this.#replaced.set(url, file);
  }

  /** Gives false if nothing was wanted. */
  async fetchWanted(): Promise<boolean> {
    const urls = [...this.#wanted];
    this.#wanted.clear();
    await Promise.all(
      urls.map(async (url) => this.#files.set(url, await fetchFile(url, this.allowed))),
    );
    return urls.length > 0;
  }

  get localPaths(): string[] {
    return [...this.#files]
      .filter(([url, file]) => !isRemote(url) && !(file instanceof FileError))
      .map(([url]) => spelledOnDisk(fileURLToPath(url)));
  }
}

/** How messages name the file at a URL. */
export function nameOf(url: string): string {
  if (isRemote(url)) return remoteName(url);
  try {
    return displayName(fileURLToPath(url));
  } catch {
    return url;
  }
}

function readLocal(location: string): LoadedFile | FileError {
  try {
    const path = fileURLToPath(location);
    const built = embedded?.dataFile(path, new URL(location).search);
    return { ...(built ?? readDataFile(spelledOnDisk(path))), location };
  } catch (error) {
    if (error instanceof FileError) return error;
    return new FileError('unreadable_file', `${messageOf(error)}.`);
  }
}
