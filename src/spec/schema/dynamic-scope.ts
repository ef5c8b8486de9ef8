import type { Schema } from '../../core/model/schema/index.js';
import { isObject } from '../../core/values.js';
import type { Node, Scope } from '../node.js';
import type { Reader } from '../reader.js';

/** Each may read the whole graph anew. */
const MAX_SCOPES = 1000;

/**
 * The `$dynamicAnchor`s in force on one way into the graph. A schema that is reached under other
 * anchors is read anew, which settles every `$dynamicRef` at boot.
 */
export class DynamicScope {
  readonly schemas = new Map<object, Schema>();
  readonly #entered = new Map<Scope, DynamicScope>();

  constructor(
    private readonly reader: Reader,
    private readonly anchors: ReadonlyMap<string, Node> = new Map(),
    private readonly made = { count: 0 },
  ) {}

  enter(scope: Scope): DynamicScope {
    // Only a schema can be a resource with anchors of its own, and a document is none.
    const { value } = scope.root;
    if (!scope.readsIds || !isObject(value) || value.openapi !== undefined) return this;
    let inner = this.#entered.get(scope);
    if (!inner) {
      const added = [...(this.reader.references.identifiers.anchorsOf(scope) ?? [])].filter(
        ([name, node]) => isDynamicAnchor(node, name) && !this.anchors.has(name),
      );
      inner =
        added.length > 0 && this.#hasRoom(scope)
          ? new DynamicScope(this.reader, new Map([...this.anchors, ...added]), this.made)
          : this;
      this.#entered.set(scope, inner);
    }
    return inner;
  }

  #hasRoom({ root }: Scope): boolean {
    if (this.made.count++ === MAX_SCOPES) {
      const message = `$dynamicAnchor is bound in more than ${MAX_SCOPES} ways. Use $ref instead.`;
      this.reader.faults.error('limit_exceeded', message, root.where);
    }
    return this.made.count <= MAX_SCOPES;
  }

  /** What a `$dynamicRef` means here, given what it would mean as a `$ref`. */
  override(reference: string, target: Node): Node {
    const name = reference.replace(/.*#/s, '');
    return (isDynamicAnchor(target, name) && this.anchors.get(name)) || target;
  }
}

function isDynamicAnchor({ value }: Node, name: string): boolean {
  return isObject(value) && value.$dynamicAnchor === name;
}
