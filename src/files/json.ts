import { fromJson } from '../core/json/index.js';
import { quote } from '../core/settings/suggest.js';
import { FileError } from './file-error.js';
import { MAX_NESTING } from './limits.js';
import { firstWhere, lineFinder } from './lines.js';
import { parseYaml } from './yaml/index.js';

export function parseJson(text: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw syntaxError(text);
  }
  const seen = { largeNumber: false };
  // JSON.parse lets a repeated key replace the first. The slower parser says where it stands.
  if (keysIn([value], 0, seen) !== keysWritten(text)) return parseYaml(text).value;
  return seen.largeNumber ? fromJson(text) : value;
}

/** How many keys the value holds at all depths. NaN past the limit on nesting. */
function keysIn(value: object, depth: number, seen: { largeNumber: boolean }): number {
  if (depth > MAX_NESTING) return Number.NaN;
  const isList = Array.isArray(value);
  const members = isList ? value : Object.values(value);
  let count = isList ? 0 : members.length;
  // This runs before it is optimised, when an index is quicker than an iterator.
  for (let index = 0; index < members.length; index++) {
    const member = members[index];
    if (typeof member === 'object' && member !== null) count += keysIn(member, depth + 1, seen);
    else if (typeof member === 'number' && Math.abs(member) > Number.MAX_SAFE_INTEGER) {
      seen.largeNumber = true;
    }
  }
  return count;
}

/** In valid JSON, each colon outside a string follows a key. */
function keysWritten(text: string): number {
  let count = 0;
  for (let start = text.indexOf('"'); start !== -1; ) {
    let end = text.indexOf('"', start + 1);
    while (isEscaped(text, end)) end = text.indexOf('"', end + 1);
    do end++;
    while (text.charCodeAt(end) <= 0x20);
    if (text[end] === ':') count++;
    start = text.indexOf('"', end);
  }
  return count;
}

function isEscaped(text: string, index: number): boolean {
  let backslashes = 0;
  while (text[index - backslashes - 1] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

/** Not every message of JSON.parse has a position, so this finds the shortest start that is wrong. */
function syntaxError(text: string): FileError {
  const offset = firstWhere(text.length, (index) => !couldGoOn(text.slice(0, index + 1)));
  const found = text.charAt(offset);
  let cause = found ? `${quote(found)} is not expected here` : 'it ends too soon';
  if (found === '/' || found === '#') cause = 'it allows no comments';
  else if (/[\]}]/.test(found) && text.slice(0, offset).trimEnd().endsWith(',')) {
    cause = `it allows no comma before ${quote(found)}`;
  }
  const position = lineFinder(text)(offset);
  return new FileError('invalid_syntax', `the file is not valid JSON: ${cause}.`, position);
}

function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)(?: \(line.*\))?$/.exec(message)?.[1];
    return position ? Number(position) >= start.length : message.startsWith('Unexpected end');
  }
}
