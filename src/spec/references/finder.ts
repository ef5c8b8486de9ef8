import { decodeLeniently } from '../../core/model/path-template.js';
import type { FaultCode } from '../../core/settings/codes.js';
import { unescapePointerKey } from '../../core/settings/source-location.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { FileError } from '../../files/index.js';
import { isContainer, Node, Scope } from '../node.js';
import type { FileLoader } from './file-loader.js';
import { Identifiers } from './identifiers.js';
import { isRemote } from './remote.js';
import { resolveUrl } from './uri.js';

/** Each compares a name with all its siblings, which for every reference would be quadratic. */
const MAX_SUGGESTIONS = 50;

/** Why a URI has no target. */
export interface Miss {
  readonly code: FaultCode;
  readonly reason: string;
  /** Set when the fault lies inside the file that is referred to. */
  readonly broken?: { readonly error: FileError; readonly url: string };
}

/** Finds the value that a URI names, and opens its file if need be. It reports nothing. */
export class TargetFinder {
  readonly identifiers = new Identifiers();
  readonly #files = new Map<string, Scope>();
  #suggestionsLeft = MAX_SUGGESTIONS;

  constructor(
    private readonly root: Scope,
    private readonly loader: FileLoader,
    /** What a pointer goes on in, when it meets a reference that lacks its next key. */
    private readonly through: (node: Node, key: string) => Node,
    /** The document, when the root is a schema from outside it. */
    private readonly host?: Scope,
  ) {
    this.#add(root.location, root);
  }

  find(uri: string, from: Scope): Node | Miss {
    const hash = uri.indexOf('#');
    const address = hash === -1 ? uri : uri.slice(0, hash);
    const fragment = hash === -1 ? '' : uri.slice(hash + 1);
    const scope = address ? this.#scopeAt(address, from) : from;
    if (!(scope instanceof Scope)) return scope;
    const target = this.#inside(scope, fragment);
    if (target instanceof Node || address) return target;
    if (this.host && fragment.startsWith('/components/')) return this.#inside(this.host, fragment);
    // That is where a Swagger 2.0 document has its schemas.
    if (this.host && fragment.startsWith('/definitions/')) {
      const component = this.#inside(
        this.host,
        fragment.replace('definitions', 'components/schemas'),
      );
      if (component instanceof Node) return component;
    }
    if (scope === scope.file) return target;
    // Generators give a schema an `$id` and still mean the whole file by `#`.
    const inFile = this.#inside(scope.file, fragment);
    return inFile instanceof Node ? inFile : target;
  }

  #scopeAt(address: string, from: Scope): Scope | Miss {
    const url = resolveUrl(address, from.base);
    const known = url && (this.#files.get(url) ?? this.identifiers.scopeOf(url));
    if (known) return known;
    // An `$id` or `$self` is a name more often than an address, so a file nearby comes first.
    const nearby = resolveUrl(address, from.location);
    if (!nearby) return { code: 'dead_reference', reason: 'it is not a valid URI.' };
    const scope = this.#open(nearby, from);
    if (scope instanceof Scope || scope.broken || !url || url === nearby) return scope;
    const named = this.#open(url, from);
    return named instanceof Scope ? named : scope;
  }

  #open(url: string, from: Scope): Scope | Miss {
    if (isRemote(from.location) && !isRemote(url)) {
      return { code: 'remote_reference', reason: 'a remote file may not refer to a local one.' };
    }
    const known = this.#files.get(url);
    if (known) return known;
    const file = this.loader.open(url);
    if (!(file instanceof FileError)) {
      const { value, where, location } = file;
      return this.#add(url, Scope.ofFile(value, where, location, this.root.readsIds));
    }
    const code = file.code === 'unreadable_file' ? 'dead_reference' : file.code;
    return { code, reason: file.message, ...(file.position && { broken: { error: file, url } }) };
  }

  #add(url: string, file: Scope): Scope {
    this.#files.set(url, file);
    this.identifiers.add(file);
    return file;
  }

  #inside(scope: Scope, encoded: string): Node | Miss {
    const fragment = decodeLeniently(encoded);
    if (fragment !== '' && !fragment.startsWith('/')) {
      const anchors = this.identifiers.anchorsOf(scope);
      const advice = didYouMean(fragment, anchors?.keys() ?? [], 'A pointer starts with "#/".');
      const reason = `there is no anchor ${quote(fragment)}.${advice}`;
      return anchors?.get(fragment) ?? { code: 'dead_reference', reason };
    }
    let node = scope.root;
    for (const token of fragment.split('/').slice(1)) {
      const key = unescapePointerKey(token);
      let child = node.at(key);
      if (child.value === undefined) {
        node = this.through(node, key);
        child = node.at(key);
      }
      if (child.value === undefined) {
        const keys =
          isContainer(node.value) && this.#suggestionsLeft-- > 0 ? Object.keys(node.value) : [];
        const parent = node.where.pointer ? `#${node.where.pointer}` : node.where.source.name;
        const reason = `${quote(parent)} has no ${quote(key)}.${didYouMean(key, keys)}`;
        return { code: 'dead_reference', reason };
      }
      node = child;
    }
    if (node.value !== undefined) return node;
    return { code: 'dead_reference', reason: 'the file is empty.' };
  }
}
