import { resolve } from 'node:path';
import { type BuildFailure, type BuildOptions, build, type Message } from 'esbuild';
import { BootError, type Fault } from '../../core/settings/faults.js';
import { isUserFile } from '../package.js';
import { SERVER_FILE } from './runtime/contents.js';
import { NODE_TARGET } from './sources.js';

/** Bundles and minifies in memory. Throws a `BootError` for code that it cannot join. */
export async function runEsbuild(options: BuildOptions) {
  const { outputFiles, warnings } = await build({
    ...options,
    bundle: true,
    platform: 'node',
    target: NODE_TARGET,
    absWorkingDir: process.cwd(),
    outfile: SERVER_FILE,
    write: false,
    // It parses faster, and has no comment that names a file by its path on this machine.
    minify: true,
    // Node prints the whole line of an uncaught error.
    lineLimit: 500,
    logLevel: 'silent',
  }).catch((error: BuildFailure) => {
    throw error.errors ? new BootError(error.errors.map((one) => faultOf('error', one))) : error;
  });
  const textOf = (ending: string) =>
    outputFiles.find(({ path }) => path.endsWith(ending))?.text ?? '';
  return {
    code: textOf('.mjs'),
    map: textOf('.map'),
    warnings: warnings.filter(({ location }) => location && isUserFile(resolve(location.file))),
  };
}

export function faultOf(severity: Fault['severity'], { text, location }: Partial<Message>): Fault {
  const advice = text?.startsWith('Could not resolve')
    ? '. Install it, or leave it out with --external.'
    : '';
  return {
    severity,
    code: 'invalid_controller',
    message: text + advice,
    file: location?.file ?? 'build',
    pointer: '',
    // The lines of the project's own files are those of compiled code by now.
    ...(location &&
      !isUserFile(resolve(location.file)) && { line: location.line, column: location.column + 1 }),
  };
}
