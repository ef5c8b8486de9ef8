import { fromJson, toJson } from './index.js';

/** An object, a list, or a JSON string of either. `[INFO] up` and a quoted CSV cell are none. */
const START = /^\s*(?:\{\s*["}]|\[\s*(?:["[{\]]|[\w.+-]+\s*,)|"[\\"]*[[{])/;
/** What stands before the JSON on a line of server-sent events, or of a JSON text sequence. */
const LINE = new RegExp(`(data:|${String.fromCharCode(0x1e)})?([^\\r\\n]+)`, 'g');
// A pattern for a whole string would run out of stack on a few million escapes.
const ESCAPE_QUOTE_OR_BRACKET = /\\[\\"]|["[\]{}]/g;

export function startsAsJson(text: string): boolean {
  return START.test(text);
}

/** The object or list that a text spells, or the string that it spells around one. */
export function structureIn(text: string): unknown {
  try {
    return startsAsJson(text) || /^\s*\[/.test(text) ? fromJson(text.trim()) : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Maps the JSON that a text is: one value, several in a row, or one on some of its lines. What
 * `map` leaves alone stays as it is.
 */
export function mapJsonText(text: string, map: (value: unknown) => unknown): string {
  if (!text.includes('{')) return text;
  const mapLine = (_line: string, prefix: string | undefined, rest: string) =>
    (prefix ?? '') + (mapWhole(rest, map) ?? rest);
  const mapPiece = (piece: string) => mapWhole(piece, map) ?? piece.replace(LINE, mapLine);
  return (
    mapWhole(text, map) ?? (startsAsJson(text) ? valuesIn(text) : [text]).map(mapPiece).join('')
  );
}

/** Cuts after each string, object or list that stands in no other. */
function valuesIn(text: string): string[] {
  const pieces: string[] = [];
  let [start, depth] = [0, 0];
  let isInString = false;
  for (const { 0: token, index } of text.matchAll(ESCAPE_QUOTE_OR_BRACKET)) {
    if (token === '"') isInString = !isInString;
    if (isInString || token.startsWith('\\')) continue;
    if (token === '{' || token === '[') depth++;
    else if (token === '}' || token === ']') depth--;
    if (depth !== 0) continue;
    pieces.push(text.slice(start, index + token.length));
    start = index + token.length;
  }
  return [...pieces, text.slice(start)];
}

function mapWhole(text: string, map: (value: unknown) => unknown): string | undefined {
  const value = startsAsJson(text) ? structureIn(text) : undefined;
  if (value === undefined) return undefined;
  const mapped = map(value);
  if (mapped === value) return text;
  const before = text.slice(0, text.length - text.trimStart().length);
  return before + toJson(mapped) + text.slice(text.trimEnd().length);
}
