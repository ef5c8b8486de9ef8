#!/usr/bin/env node
import { CommanderError } from 'commander';
import { reportFailure } from './fault-report.js';
import { USAGE_ERROR } from './flags.js';
import { createProgram } from './program.js';
import { exit } from './terminal.js';

createProgram()
  .parseAsync()
  .catch((error: unknown) => {
    // Commander has printed its own: the help, the version, or what was wrong with the line.
    if (error instanceof CommanderError) return exit(error.exitCode && USAGE_ERROR);
    reportFailure(error);
    return exit(1);
  });
