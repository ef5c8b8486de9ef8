import { Command } from 'commander';
import { addProjectFlags, type Invocation, USAGE_ERROR } from '../../flags.js';
import { SERVER_FILE } from './contents.js';

/** A built server takes the options of `specwire serve` as flags too. */
export function readArguments(): Invocation {
  const command = new Command(`node ${SERVER_FILE}`).exitOverride(({ exitCode }) =>
    process.exit(exitCode && USAGE_ERROR),
  );
  const invocation = addProjectFlags(command, {
    port: ['number', 'the port (default: PORT, else 3030)'],
  });
  command.parse();
  return invocation();
}
