import type { YAMLError } from 'yaml';
import type { FaultCode } from '../../core/settings/codes.js';
import { FileError } from '../file-error.js';
import { MAX_NESTING } from '../limits.js';
import { lineFinder } from '../lines.js';

export function errorAt(text: string, offset: number, code: FaultCode, message: string) {
  return new FileError(code, message, lineFinder(text)(offset));
}

export function notYaml(text: string, offset: number, reason: string): FileError {
  return errorAt(text, offset, 'invalid_syntax', `the file is not valid YAML: ${reason}.`);
}

export function tooDeep(text: string, offset: number): FileError {
  const message = `values are nested more than ${MAX_NESTING} levels deep.`;
  return errorAt(text, offset, 'limit_exceeded', message);
}

/** The first of the library's errors, in terms of the slip that causes it. */
export function syntaxErrorOf(errors: readonly YAMLError[], text: string): FileError {
  const { code, message, pos } = errors.reduce((a, b) => (b.pos[0] < a.pos[0] ? b : a));
  // A line that is indented too far, or a colon in text, makes a key of the value before it.
  const isStrayKey = code === 'BLOCK_AS_IMPLICIT_KEY' && message.startsWith('Nested mappings');
  const longKey = errors.find(
    (one) => one.code === 'MULTILINE_IMPLICIT_KEY' && one.pos[0] === pos[0],
  );
  const [start, end] = [pos[0], (longKey?.pos ?? pos)[1]];
  const refuse = (offset: number, cause: string) => errorAt(text, offset, 'invalid_syntax', cause);

  const pasted = /^```|(?<=^ *|:)\u00A0/m.exec(text);
  if (pasted && pasted.index <= end + 1 && start - pasted.index < 200) {
    const found =
      pasted[0] === '```' ? 'a Markdown fence. Remove it' : 'a no-break space. Retype it';
    return refuse(pasted.index, `this is ${found}.`);
  }
  const offset = isStrayKey && longKey ? end : causeOf(message, start, text);
  const lineStart = offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1;
  if (code === 'TAB_AS_INDENT' || /^ *\t/.test(text.slice(lineStart))) {
    return refuse(offset, 'this line is indented with a tab, which YAML forbids. Use spaces.');
  }
  if (!isStrayKey) return notYaml(text, offset, message.replace(/^[A-Z](?![A-Z])/, lowerCase));
  const advice = 'Check the indentation, and put text that has ": " in quotes';
  return notYaml(text, offset, `bad indentation of a mapping entry. ${advice}`);
}

/** The library notes some errors where the part before them ends. */
function causeOf(message: string, offset: number, text: string): number {
  const quote = /^Missing closing (["'])/.exec(message)?.[1];
  if (quote) return text.lastIndexOf(quote, offset);
  if (!message.startsWith('All mapping items')) return offset;
  return offset + Math.max(0, text.slice(offset).search(/(?<=^[ \t]*)[^\s#]/m));
}

function lowerCase(text: string): string {
  return text.toLowerCase();
}
