import type { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';
import { Node, referenceIn, type Scope } from '../node.js';
import { pathInRoot, suggestAction } from '../overlays/suggest-action.js';
import { type FileLoader, nameOf } from './file-loader.js';
import { type Miss, TargetFinder } from './finder.js';
import type { Identifiers } from './identifiers.js';

/** How many references in a row may lead to one more reference. */
export const MAX_CHAIN = 100;

/** How a dead reference is reported: it is only a flaw where nothing is enforced by it. */
export type Severity = 'error' | 'warn' | 'quiet';

/**
 * Follows references on demand. A resolver that rewrites the document would lose each value's
 * line, and could not tell a reference from a `$ref` key in an example.
 */
export class References {
  readonly identifiers: Identifiers;
  readonly #finder: TargetFinder;
  readonly #reported = new Set<unknown>();
  #nesting = 0;

  constructor(
    private readonly root: Scope,
    loader: FileLoader,
    private readonly faults: Faults,
    /** The document, when the root is a schema from outside it. */
    private readonly host?: Scope,
  ) {
    this.#finder = new TargetFinder(root, loader, (node, key) => this.#through(node, key), host);
    this.identifiers = this.#finder.identifiers;
  }

  /** The end of the node's chain of references. What stands beside them is left to the caller. */
  follow(
    start: Node,
    severity: Severity = 'error',
    stopsAt?: (node: Node) => boolean,
  ): Node | undefined {
    let node: Node | undefined = start;
    for (let followed = 0; node; followed++) {
      const reference = referenceIn(node.value);
      if (reference === undefined || stopsAt?.(node)) return node;
      if (followed === MAX_CHAIN) {
        const reason = `it goes in a circle, or through more than ${MAX_CHAIN} other references.`;
        return this.#report({ code: 'dead_reference', reason }, start.at('$ref'), severity);
      }
      node = node.scope.targets.get(reference) ?? this.resolve(node.at('$ref'), severity);
    }
    return undefined;
  }

  /** The target of the URI that is this node's value. It may be another reference. */
  resolve(reference: Node, severity: Severity = 'error', advice = ''): Node | undefined {
    const { scope } = reference;
    const uri = String(reference.value);
    const target = scope.targets.get(uri) ?? this.#finder.find(uri, scope);
    if (!(target instanceof Node)) {
      return this.#report({ ...target, reason: target.reason + advice }, reference, severity);
    }
    scope.targets.set(uri, target);
    return target;
  }

  /** An overlay's action that removes the node, as a sentence. Other files have no fixed path. */
  suggestRemoving({ where }: Node, effect: string): string {
    const path = this.host ? undefined : pathInRoot(where, this.root.root.where);
    return path ? suggestAction(path, effect) : '';
  }

  /** A pointer may pass through a reference, as when `components` lives in a file of its own. */
  #through(node: Node, key: string): Node {
    if (this.#nesting === MAX_CHAIN) return node;
    this.#nesting++;
    const target = this.follow(node, 'quiet', (next) => next.get(key) !== undefined);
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
