import type { Position } from '../core/settings/source-location.js';

/** Turns offsets in a text into lines and columns, both counted from 1. */
export function lineFinder(text: string): (offset: number) => Position {
  const starts = [0];
  for (const lineBreak of text.matchAll(/\r\n?|\n/g)) {
    starts.push(lineBreak.index + lineBreak[0].length);
  }
  return (offset) => {
    const line = firstWhere(starts.length, (index) => (starts[index] as number) > offset);
    return { line, column: offset - (starts[line - 1] as number) + 1 };
  };
}

/** The lowest index below `length` from which on `holds` is true, else `length`. */
export function firstWhere(length: number, holds: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
