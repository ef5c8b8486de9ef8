import { isObject } from '../../core/values.js';
import { type Node, referenceIn } from '../node.js';
import { type Reader, textOf } from '../reader.js';
import { looksLikeUri, nameFor, referenceTo } from '../references/uri.js';

/** Decides under which name each definition, of the root or of another file, becomes a component. */
export class Definitions {
  /** The list grows while its schemas are converted. */
  readonly entries: [name: string, node: Node][] = [];
  readonly #declared: ReadonlyMap<string, Node>;
  readonly #names = new Map<unknown, string>();
  readonly #taken: Set<string>;
  readonly #childrenIn = new Map<unknown, Map<unknown, [name: string, node: Node][]>>();

  constructor(
    private readonly root: Node,
    private readonly reader: Reader,
  ) {
    this.#declared = new Map(reader.entries(root.get('definitions')));
    this.#taken = new Set(this.#declared.keys());
    for (const [name, { value }] of this.#declared) {
      if (isObject(value) && !this.#names.has(value)) this.#names.set(value, name);
    }
    for (const [name, node] of this.#declared) {
      // A definition that only points to another file becomes the home of what it points to.
      const isBare = referenceIn(node.value) !== undefined && node.fields().size === 1;
      const target = isBare ? this.targetOf(node, reader.lenient()) : undefined;
      const movesHere =
        isObject(target?.value) && target.scope !== root.scope && !this.#names.has(target.value);
      if (movesHere) this.#names.set(target.value, name);
      this.entries.push([name, movesHere ? target : node]);
    }
  }

  has({ value }: Node): boolean {
    return this.#names.has(value);
  }

  /** What a schema's `$ref` leads to. Early Java tools write a definition's bare name. */
  targetOf(schema: Node, reader: Reader): Node | undefined {
    const reference = schema.at('$ref');
    const isName = !looksLikeUri(String(reference.value));
    return (isName && this.#declared.get(String(reference.value))) || reader.target(reference);
  }

  /** The pointer to the schema as a component, which it is made if need be. */
  pointerFor(node: Node, reference = ''): string {
    const [section, owner, inside] = node.where.path;
    const prefix = section === 'definitions' && inside !== undefined ? `${owner}_` : '';
    return referenceTo(['components', 'schemas', this.#nameOf(node, prefix + nameFor(reference))]);
  }

  /**
   * Makes components of the schemas that extend a parent, in the root and beside the parent. Gives
   * the pointer for each discriminator value that is not its schema's name among the components.
   */
  mappingOf(parent: Node): Map<string, string> {
    const { path } = parent.where;
    const beside = path.slice(0, -1).reduce((node: Node, key) => node.at(key), parent.scope.root);
    const ownName = this.#names.get(parent.value);
    const isInRoot = this.#declared.has(ownName ?? '') || path.length === 0;
    const family = new Map<unknown, [string, Node]>([
      [parent.value, [isInRoot ? (ownName ?? '') : String(path.at(-1)), parent]],
    ]);
    const indexes = [
      this.#childrenAmong(this.root.value, () => this.entries.slice(0, this.#declared.size)),
      this.#childrenAmong(beside.value, () => (beside === parent ? [] : [...beside.fields()])),
    ];
    for (const member of family.keys()) {
      for (const child of indexes.flatMap((index) => index.get(member) ?? [])) {
        if (!family.has(child[1].value)) family.set(child[1].value, child);
      }
    }
    const mapping = new Map<string, string>();
    for (const [name, node] of family.values()) {
      if (node === parent && ownName === undefined) continue;
      const tag = textOf(node.at('x-ms-discriminator-value').value) ?? name;
      if (this.#nameOf(node, name) !== tag) mapping.set(tag, this.pointerFor(node));
    }
    return mapping;
  }

  /** By each parent, the schemas that name it in their `allOf`. */
  #childrenAmong(holder: unknown, schemas: () => [string, Node][]) {
    let children = this.#childrenIn.get(holder);
    if (children) return children;
    children = new Map();
    this.#childrenIn.set(holder, children);
    const reader = this.reader.lenient();
    for (const [name, node] of schemas()) {
      for (const part of reader.list(node.get('allOf')) ?? []) {
        const first = referenceIn(part.value) === undefined ? part : this.targetOf(part, reader);
        const parent = (first && reader.references.follow(first, 'quiet'))?.value;
        if (!children.has(parent)) children.set(parent, []);
        children.get(parent)?.push([name, node]);
      }
    }
    return children;
  }

  #nameOf(node: Node, wanted: string): string {
    const known = this.#names.get(node.value);
    if (known !== undefined) return known;
    const base = wanted || 'Schema';
    let name = base;
    for (let count = 2; this.#taken.has(name); count++) name = `${base}_${count}`;
    this.#taken.add(name);
    this.#names.set(node.value, name);
    this.entries.push([name, node]);
    return name;
  }
}
