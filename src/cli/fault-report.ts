import { readFileSync } from 'node:fs';
import { isEnvFile } from '../config/env-files.js';
import { BootError, type Fault, formatFault } from '../core/settings/faults.js';
import { formatLocation } from '../core/settings/source-location.js';
import { isError } from '../core/values.js';
import { decode } from '../files/decode.js';
import { type Paint, painterFor, printable, printError } from './terminal.js';
import { UserError } from './user-error.js';

const EXCERPT_WIDTH = 100;

/** Prints why a command failed. Only a bug, ours or in the user's code, gets a stack trace. */
export function reportFailure(error: unknown): void {
  const paint = painterFor(process.stderr);
  if (error instanceof BootError) printError(error.faults.map(formatFault).join('\n'));
  else if (error instanceof UserError || isSystemError(error)) {
    printError(`${paint('red', 'error:')} ${error.message}`);
  } else console.error(error);
}

export function reportWarnings(warnings: readonly Fault[]): void {
  const label = painterFor(process.stderr)('yellow', 'warning:');
  for (const warning of warnings) printError(`${label} ${formatFault(warning)}`);
}

/** A refusal by the operating system, such as a folder that may not be written to. */
export function isSystemError(error: unknown): error is NodeJS.ErrnoException {
  return isError(error) && 'syscall' in error;
}

/** Prints each fault with the source line that it stands on. */
export function printFaults(faults: readonly Fault[], stream: NodeJS.WriteStream): void {
  const paint = painterFor(stream);
  for (const fault of faults) stream.write(`${describeFault(fault, paint)}\n\n`);
}

function describeFault(fault: Fault, paint: Paint): string {
  const colour = fault.severity === 'error' ? 'red' : 'yellow';
  const head =
    `${paint('bold', formatLocation(fault))}  ${paint(colour, `${fault.severity}:`)} ` +
    `${fault.message} ${paint('dim', `[${fault.code}]`)}`;
  const { file, line, column = 1 } = fault;
  const text = line === undefined || isEnvFile(file) ? undefined : linesOf(file)[line - 1];
  if (text === undefined) return head;
  // Minified JSON is all one line.
  const start = Math.max(0, column - EXCERPT_WIDTH * 0.8);
  const excerpt = printable(text.slice(start, start + EXCERPT_WIDTH));
  const gutter = (label: string) => paint('dim', `${label.padStart(6)} |`);
  const caret = paint(colour, '^'.padStart(column - start));
  return `${head}\n${gutter(String(line))} ${excerpt}\n${gutter('')} ${caret}`;
}

const sources = new Map<string, string[]>();

function linesOf(file: string): string[] {
  const lines = sources.get(file) ?? readLines(file);
  sources.set(file, lines);
  return lines;
}

function readLines(file: string): string[] {
  try {
    return decode(readFileSync(file)).split(/\r\n?|\n/);
  } catch {
    return [];
  }
}
