import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { isAbsolute } from 'node:path';
import { fileURLToPath } from 'node:url';
import { BootError } from '../core/settings/faults.js';
import { SourceLocation } from '../core/settings/source-location.js';
import { isError, messageOf } from '../core/values.js';
import { isUserFile } from './package.js';
import { shortPath } from './terminal.js';

// A stack frame, the head of a syntax error, or one of esbuild's complaints.
const FILE_AND_LINE =
  /^(?:\s+at (?:async )?(?:.*? \()?)?(.+?):(\d+)(?::(\d+))?(?:\)|: ERROR: (.*))?$/;

interface Cause {
  readonly message: string;
  readonly where: SourceLocation;
}

/** Why a user's file did not load, and where in their code: what a stack trace is read for. */
export function locateError(error: unknown, file: string): Cause {
  const message = reasonOf(error);
  const stack = isError(error) ? error.stack : undefined;
  return (
    firstCause(stack ?? '', message) ??
    // Node tells an importer nothing of where a module's syntax error is.
    (isError(error) && error.name === 'SyntaxError'
      ? firstCause(syntaxReport(file), message)
      : undefined) ?? {
      message,
      where: new SourceLocation({ name: shortPath(file) }),
    }
  );
}

function reasonOf(error: unknown): string {
  // A verifier that refuses its arguments knows no line, and the stack has one.
  if (error instanceof BootError) return error.faults.map(({ message }) => message).join(' ');
  const whole = messageOf(error);
  const [first = ''] = whole.split('\n');
  // A first line such as "[" or "Invalid settings:" says nothing by itself.
  const message = /[[{:]$/.test(first) ? whole.replace(/\s+/g, ' ') : first;
  if (!/^Cannot find (package|module) 'specwire'/.test(message)) return message;
  return 'specwire is not installed in this project. Install it, then try again.';
}

function firstCause(report: string, message: string): Cause | undefined {
  return causesIn(report, message)[0];
}

/** The frames of a stack trace that are in the user's code, innermost first. */
export function userLocationsIn(stack: string): SourceLocation[] {
  return causesIn(stack, '').map(({ where }) => where);
}

function causesIn(report: string, message: string): Cause[] {
  return report.split('\n').flatMap((row) => {
    const [, name = '', line, column = '1', complaint] = FILE_AND_LINE.exec(row) ?? [];
    const file = name.startsWith('file:') ? fileURLToPath(name) : name;
    if (!isAbsolute(file) || !isUserFile(file) || !existsSync(file)) return [];
    // esbuild counts columns from zero.
    const position = { line: Number(line), column: Number(column) + (complaint ? 1 : 0) };
    const where = new SourceLocation({ name: shortPath(file), positionOf: () => position });
    return { message: complaint ?? message, where };
  });
}

function syntaxReport(file: string): string {
  return spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' }).stderr;
}
