import type { OffsetTree } from './offset-tree.js';

const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|[[\]{},:]|[^\s"[\]{},:]+/g;

/**
 * The offsets in valid JSON. Only the objects that are looked into are scanned, since the largest
 * documents are JSON, and a single warning should not double the time that they take to load.
 */
export function jsonOffsets(text: string, start = text.search(/\S/), offset = start): OffsetTree {
  if (!'[{'.includes(text.charAt(start))) return { offset, text: tokenAt(text, start)[0] };
  let children: Map<string, OffsetTree> | undefined;
  return {
    offset,
    get children() {
      children ??= childrenOf(text, start);
      return children;
    },
  };
}

function childrenOf(text: string, start: number): Map<string, OffsetTree> {
  const children = new Map<string, OffsetTree>();
  const hasKeys = text[start] === '{';
  let key: RegExpExecArray | undefined;
  for (let depth = 1, from = start + 1; depth > 0; ) {
    const token = tokenAt(text, from);
    const { 0: found, index } = token;
    from = index + found.length;
    if (found === ']' || found === '}') depth--;
    else if (depth === 1 && found !== ',' && found !== ':') {
      if (hasKeys && !key) key = token;
      else {
        const name = key ? JSON.parse(key[0]) : String(children.size);
        children.set(name, jsonOffsets(text, index, key?.index));
        key = undefined;
      }
    }
    if (found === '[' || found === '{') depth++;
  }
  return children;
}

function tokenAt(text: string, from: number): RegExpExecArray {
  TOKEN.lastIndex = from;
  return TOKEN.exec(text) as RegExpExecArray;
}
