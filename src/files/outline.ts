import type { Key } from '../core/settings/source-location.js';

/** Where a value stands in a YAML or JSON text. */
export interface Outline {
  /** The offset of its key, or of the value itself if it has none. */
  readonly offset: number;
  /** A number as written: `1.10`, where the value is 1.1. */
  readonly text?: string | undefined;
  readonly children?: Map<string, Outline> | undefined;
}

/** The value at the path or, if there is none, the nearest one above it. */
export function find(root: Outline, path: readonly Key[]): Outline {
  let outline = root;
  for (const key of path) {
    const child = childOf(outline, String(key));
    if (!child) break;
    outline = child;
  }
  return outline;
}

function childOf({ children }: Outline, key: string): Outline | undefined {
  const merged = children?.get('<<');
  if (!merged || children?.has(key)) return children?.get(key);
  const sources = merged.children?.has('0') ? merged.children.values() : [merged];
  for (const source of sources) {
    const child = childOf(source, key);
    if (child) return child;
  }
  return undefined;
}
