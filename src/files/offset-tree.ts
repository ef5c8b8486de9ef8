import type { Key } from '../core/settings/source-location.js';

/** Where a value, and each value inside it, stands in a YAML or JSON text. */
export interface OffsetTree {
  /** The offset of its key, or of the value itself if it has none. */
  readonly offset: number;
  /** A number as written: `1.10`, where the value is 1.1. */
  readonly text?: string | undefined;
  readonly children?: Map<string, OffsetTree> | undefined;
}

/** The value at the path or, if there is none, the nearest one above it. */
export function offsetsAt(root: OffsetTree, path: readonly Key[]): OffsetTree {
  let offsets = root;
  for (const key of path) {
    const child = childOf(offsets, String(key));
    if (!child) break;
    offsets = child;
  }
  return offsets;
}

function childOf({ children }: OffsetTree, key: string): OffsetTree | undefined {
  const merged = children?.get('<<');
  if (!merged || children?.has(key)) return children?.get(key);
  const sources = merged.children?.has('0') ? merged.children.values() : [merged];
  for (const source of sources) {
    const child = childOf(source, key);
    if (child) return child;
  }
  return undefined;
}
