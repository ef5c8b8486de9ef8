import { isObject } from '../../core/values.js';
import { type Node, referenceIn } from '../node.js';
import type { References } from '../references/index.js';
import { nameFor, referenceTo } from '../references/uri.js';

/** Decides where in a bundle's `components` each referenced schema stands. */
export class SchemaComponents {
  /** The schemas to be added. The list grows while they are copied. */
  readonly moved: [name: string, node: Node][] = [];
  readonly #declared: ReadonlyMap<string, Node>;
  readonly #names = new Map<unknown, string>();
  readonly #taken: Set<string>;

  constructor(
    private readonly root: Node,
    /** The document's `components.schemas`. */
    schemas: Node | undefined,
    references: References,
  ) {
    this.#taken = new Set(Object.keys(isObject(schemas?.value) ? schemas.value : {}));
    this.#declared = new Map([...this.#taken].map((name) => [name, schemas?.at(name) as Node]));
    for (const [name, entry] of this.#declared) {
      if (!isObject(entry.value)) continue;
      // A component that only points elsewhere becomes the home of what it points to.
      const isBare = referenceIn(entry.value) && Object.keys(entry.value).length === 1;
      const target = isBare && references.resolve(entry.at('$ref'), 'quiet');
      if (target && !this.staysPut(target) && !this.#names.has(target.value))
        this.#add(name, target);
      if (!this.#names.has(entry.value)) this.#names.set(entry.value, name);
    }
  }

  declares(name: string): boolean {
    return this.#declared.has(name);
  }

  /** Whether this node itself, and not an alias of it, is an entry of the document's `components.schemas`. */
  isEntry({ value, where }: Node): boolean {
    const entry = this.#declared.get(this.#names.get(value) ?? '');
    return entry?.where.source === where.source && entry.where.pointer === where.pointer;
  }

  /** Whether the node has the same pointer in the bundle as in the document. */
  staysPut({ scope, where }: Node): boolean {
    return scope.file === this.root.scope && where.path[0] === 'components';
  }

  /** Whether the node is an entry in one of OpenAPI's own sections of `components`. */
  isComponent(node: Node): boolean {
    const { path } = node.where;
    return path.length === 3 && this.staysPut(node) && !String(path[1]).startsWith('x-');
  }

  /** The pointer to the schema as a component, which it is made if need be. */
  pointerFor(node: Node, reference = ''): string {
    let name = this.#names.get(node.value);
    if (name === undefined) {
      name = nameFor(reference).replace(/[^\w.-]+/g, '_') || 'Schema';
      while (this.#taken.has(name)) name += `_${this.moved.length + 1}`;
      this.#add(name, node);
    }
    return referenceTo(['components', 'schemas', name]);
  }

  #add(name: string, node: Node): void {
    this.#taken.add(name);
    this.#names.set(node.value, name);
    this.moved.push([name, node]);
  }
}
