import type { SourceLocation } from '../core/settings/source-location.js';

/** What one source sets one option, or a group of them, to. */
export interface Setting {
  readonly path: readonly string[];
  /** `null` takes back what an earlier source set. */
  readonly value: unknown;
  readonly where: SourceLocation;
}

/** Options whose object is one thing rather than a group of settings: never merged or printed. */
export const OPAQUE: ReadonlySet<string> = new Set([
  'spec',
  'overlays',
  'store',
  'logger',
  'emitter',
]);

/** The items of `a, b`. */
export function commaList(text: string): string[] {
  return text.split(',').flatMap((item) => item.trim() || []);
}
