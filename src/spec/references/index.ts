import { decodeLeniently } from '../../core/model/path-template.js';
import type { FaultCode } from '../../core/settings/codes.js';
import type { Faults } from '../../core/settings/faults.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { FileError } from '../../files/index.js';
import { isContainer, Node, referenceIn, resolveUrl, Scope } from '../node.js';
import { cureAt, pathInRoot } from '../overlays/cure.js';
import { Identifiers } from './identifiers.js';
import { type Library, nameOf } from './library.js';
import { isRemote } from './remote.js';

/** How many references in a row may lead to one more reference. */
const MAX_CHAIN = 100;

/** Each compares a name with all its siblings, which for every reference would be quadratic. */
const MAX_SUGGESTIONS = 50;

/** How a dead reference is reported: it is only a flaw where nothing is enforced by it. */
export type Severity = 'error' | 'warn' | 'quiet';

interface Miss {
  readonly code: FaultCode;
  readonly reason: string;
  /** Set when the fault lies inside the file that is referred to. */
  readonly broken?: { readonly error: FileError; readonly url: string };
}

/**
 * Follows references on demand. A resolver that rewrites the document would lose each value's
 * place, and could not tell a reference from a `$ref` key in an example.
 */
export class References {
  readonly identifiers = new Identifiers();
  readonly #files = new Map<string, Scope>();
  readonly #reported = new Set<unknown>();
  #nesting = 0;
  #suggestionsLeft = MAX_SUGGESTIONS;

  constructor(
    private readonly root: Scope,
    private readonly library: Library,
    private readonly faults: Faults,
    /** The document, when the root is a schema from outside it. */
    private readonly host?: Scope,
  ) {
    this.#add(root.location, root);
  }

  /** The end of the node's chain of references. What stands beside them is left to the caller. */
  follow(
    start: Node,
    severity: Severity = 'error',
    stopsAt?: (node: Node) => boolean,
  ): Node | undefined {
    let node: Node | undefined = start;
    for (let steps = 0; node; steps++) {
      const reference = referenceIn(node.value);
      if (reference === undefined || stopsAt?.(node)) return node;
      if (steps === MAX_CHAIN) {
        const reason = `it goes in a circle, or through more than ${MAX_CHAIN} other references.`;
        return this.#report({ code: 'dead_reference', reason }, start.at('$ref'), severity);
      }
      node = node.scope.targets.get(reference) ?? this.resolve(node.at('$ref'), severity);
    }
    return undefined;
  }

  /** One step: the target of the URI that is this node's value. */
  resolve(reference: Node, severity: Severity = 'error', advice = ''): Node | undefined {
    const { scope } = reference;
    const uri = String(reference.value);
    const target = scope.targets.get(uri) ?? this.#locate(uri, scope);
    if (!(target instanceof Node)) {
      return this.#report({ ...target, reason: target.reason + advice }, reference, severity);
    }
    scope.targets.set(uri, target);
    return target;
  }

  /** An overlay's action that removes the node, as a sentence. Other files have no fixed path. */
  cureByRemoving({ where }: Node, effect: string): string {
    const path = this.host ? undefined : pathInRoot(where, this.root.root.where);
    return path ? cureAt(path, effect) : '';
  }

  #locate(uri: string, from: Scope): Node | Miss {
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
    const file = this.library.open(url);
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
      const key = token.replaceAll('~1', '/').replaceAll('~0', '~');
      let child = node.at(key);
      if (child.value === undefined) {
        node = this.#through(node, key);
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

  /** A pointer may pass through a reference, as when `components` lives in a file of its own. */
  #through(node: Node, key: string): Node {
    if (this.#nesting === MAX_CHAIN) return node;
    this.#nesting++;
    const target = this.follow(node, 'quiet', (step) => step.get(key) !== undefined);
    this.#nesting--;
    return target ?? node;
  }

  #report({ code, reason, broken }: Miss, { value, where }: Node, severity: Severity): undefined {
    const key = broken?.url ?? `${where.source.name}#${where.pointer}`;
    if (severity === 'quiet' || (severity === 'warn' && this.#reported.has(key))) return;
    this.#reported.add(key);
    if (broken) broken.error.report(nameOf(broken.url), this.faults, severity);
    else {
      const shown = String(value).replace(/(?<=\/\/)[^/]*@|\?[^#]*/g, '');
      this.faults[severity](code, `the reference ${quote(shown)} leads nowhere: ${reason}`, where);
    }
  }
}
