import type { OffsetTree } from '../offset-tree.js';

/**
 * Where each value of a YAML text stands. Values are numbered in the order of the text and kept in
 * flat lists, which cost little; a tree is made only of the parts that a fault leads through.
 */
export class OffsetTable {
  readonly #keys: (string | undefined)[] = [];
  readonly #offsets: number[] = [];
  /** The number of the first value that comes after each, and not inside it. */
  readonly #ends: number[] = [];
  readonly #texts = new Map<number, string>();
  readonly #anchors = new Map<number, number>();

  /** Gives the value's number. An item of a list has no key. */
  add(key: string | undefined, offset: number): number {
    this.#keys.push(key);
    this.#offsets.push(offset);
    return this.#ends.push(this.#keys.length) - 1;
  }

  /** All that was added since this value is inside it. */
  close(value: number): void {
    this.#ends[value] = this.#keys.length;
  }

  setText(value: number, text: string): void {
    this.#texts.set(value, text);
  }

  setAnchor(alias: number, anchor: number): void {
    this.#anchors.set(alias, anchor);
  }

  tree(value = 0): OffsetTree {
    const written = this.#anchors.get(value) ?? value;
    const childrenOf = () => this.#childrenOf(written);
    let children: Map<string, OffsetTree> | undefined;
    return {
      offset: this.#offsets[value] ?? 0,
      text: this.#texts.get(written),
      get children() {
        children ??= childrenOf();
        return children;
      },
    };
  }

  #childrenOf(parent: number): Map<string, OffsetTree> {
    const children = new Map<string, OffsetTree>();
    const endOf = (value: number) => this.#ends[value] ?? 0;
    for (let child = parent + 1; child < endOf(parent); child = endOf(child)) {
      children.set(this.#keys[child] ?? String(children.size), this.tree(child));
    }
    return children;
  }
}
