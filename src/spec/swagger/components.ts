import type { Node, ObjectNode } from '../node.js';
import { referenceTo } from '../references/uri.js';
import type { Conversion } from './conversion.js';
import { type FieldNodes, implied, mapOf } from './nodes.js';

type Convert = (node: ObjectNode, conversion: Conversion) => Node | undefined;

/** The root's `parameters` or `responses`, which become a section of `components`. */
export class ComponentSection {
  readonly #declared = new Map<unknown, [name: string, node: ObjectNode]>();
  readonly #converted: FieldNodes = new Map();
  readonly #home: Node;

  constructor(
    private readonly section: 'parameters' | 'responses',
    root: Node,
    private readonly conversion: Conversion,
  ) {
    this.#home = root.at(section);
    const lenient = conversion.reader.lenient();
    for (const [name, written] of conversion.reader.entries(root.get(section))) {
      const node = lenient.object(written, 'component');
      if (node && !this.#declared.has(node.value)) this.#declared.set(node.value, [name, node]);
    }
  }

  /**
   * A reference, if the node is one of them and converts as it did before. A response does not where
   * an operation `produces` other types, and is then written out.
   */
  refer(node: ObjectNode, converted: Node, written: Node, isSame = (_first: Node) => true): Node {
    const [name] = this.#declared.get(node.value) ?? [];
    if (name === undefined) return converted;
    const first = this.#converted.get(name);
    if (!first) this.#converted.set(name, converted);
    else if (!isSame(first)) return converted;
    return implied({ $ref: referenceTo(['components', this.section, name]) }, written);
  }

  /** The section. Nothing is enforced by an entry that is not in use, so its faults go untold. */
  complete(convert: Convert): Node | undefined {
    const lenient = { ...this.conversion, reader: this.conversion.reader.lenient() };
    const entries: FieldNodes = new Map();
    for (const [name, node] of this.#declared.values()) {
      const converted = this.#converted.get(name) ?? convert(node, lenient);
      if (converted) entries.set(name, converted);
    }
    return mapOf(entries, this.#home);
  }
}
