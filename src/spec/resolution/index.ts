import type { Faults } from '../../core/settings/faults.js';
import { type Node, referenceIn, type Scope } from '../node.js';
import { Reader, type Resolver, type Role } from '../reader.js';
import type { References, Severity } from '../references/index.js';
import { objectOf } from './composed.js';
import { mergeFields } from './merge.js';
import { siblingsThatCount } from './siblings.js';

/** What a part of the document was taken to mean. */
export interface Resolved {
  readonly node: Node;
  /** Only for a Reference Object: the fields beside its `$ref` that count. */
  readonly siblings?: ReadonlyMap<string, Node>;
}

const NO_SIBLINGS: ReadonlyMap<string, Node> = new Map();

/**
 * Alone decides what a `$ref` and its siblings mean, outside schemas. Each result is
 * kept, and the bundle is written from those results, so what is served is what was read.
 */
export class Resolution implements Resolver {
  readonly reader: Reader;
  readonly #results = new Map<Scope, Map<unknown, Resolved>>();

  constructor(
    readonly references: References,
    faults: Faults,
    private readonly ownFields: ReadonlySet<string>,
  ) {
    this.reader = new Reader(this, faults);
  }

  resolve(written: Node, role: Role, severity: Severity): Node | undefined {
    if (referenceIn(written.value) === undefined) return written;
    const known = this.resultFor(written);
    if (known) return known.node;
    // This reports a dead reference or a circle anywhere in the chain.
    const next =
      this.references.follow(written, severity) && this.references.resolve(written.at('$ref'));
    const target = next && this.resolve(next, role, severity);
    if (!target) return undefined;
    const resolved = this.#combine(written, target, role);
    this.record(written, resolved);
    return resolved.node;
  }

  /** `undefined` for a part that means what it says, or that nothing enforced is read from. */
  resultFor({ scope, value }: Node): Resolved | undefined {
    return this.#results.get(scope)?.get(value);
  }

  /** Has the bundle hold something else in place of an object. */
  record({ scope, value }: Node, resolved: Resolved): void {
    const results = this.#results.get(scope) ?? new Map<unknown, Resolved>();
    this.#results.set(scope, results.set(value, resolved));
  }

  #combine(written: Node, target: Node, role: Role): Resolved {
    const siblings = siblingsThatCount(written, target, role, this.reader, this.ownFields);
    if (siblings.size === 0) {
      return role === 'component' ? { node: target, siblings: NO_SIBLINGS } : { node: target };
    }
    const overlaid = () => new Map([...target.fields(), ...siblings]);
    if (role === 'component') return { node: objectOf(overlaid(), target), siblings };
    const fields =
      role === 'object' ? mergeFields(target.fields(), siblings, this.reader) : overlaid();
    return { node: objectOf(fields, written) };
  }
}
