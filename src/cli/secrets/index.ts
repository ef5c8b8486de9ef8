import { spawnSync } from 'node:child_process';
import { commaList } from '../../config/setting.js';
import { BootError, type Fault } from '../../core/settings/faults.js';
import type { Project } from '../project.js';
import { exit } from '../terminal.js';
import { standInFor } from './stand-ins.js';
import { isThrown, UnsetVariables, type VariableRead } from './unset-variables.js';

// Not SPECWIRE_*, which are options.
const STAND_INS_VARIABLE = '_SPECWIRE_STAND_INS';

/** The variables that this run of the command was given stand-ins for. */
export const standIns = (): string[] => commaList(process.env[STAND_INS_VARIABLE] ?? '');

/** Runs `work`. If the user's code fails for want of a variable, the fault names it, at its line. */
export async function namingMissingSecrets<T>(work: () => Promise<T>): Promise<T> {
  const unset = new UnsetVariables();
  try {
    return await unset.during(work);
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    const faults = error.faults.flatMap((fault) => {
      const missing = unset.behind(fault);
      return missing.length > 0 ? missing.map((read) => naming(read, fault)) : fault;
    });
    throw new BootError(faults, error.warnings);
  }
}

function naming({ name, caller, source }: VariableRead, fault: Fault): Fault {
  const reason = fault.message.replace(/[^.?!]$/, '$&.');
  const message = `${name} is not set, and ${reason} Set it, or go without it with --no-secrets.`;
  return { ...fault, ...(source && { ...caller, pointer: '' }), message };
}

/**
 * For a command that serves nothing. If the user's code fails for want of a variable, the command
 * starts again with a stand-in for it, in a new process, because Node runs a module only once.
 */
export async function withoutSecrets<T>(work: () => Promise<T>): Promise<T> {
  const unset = new UnsetVariables();
  try {
    return await unset.during(work);
  } catch (error) {
    if (!(error instanceof BootError)) throw error;
    const given = standIns();
    const missing = error.faults
      .flatMap((fault) => unset.behind(fault))
      .filter(({ name }) => !given.includes(name));
    if (missing.length > 0) return startAgain(missing, given);
    if (given.length === 0) throw error;
    const note = ` (It ran with a stand-in for ${given.join(', ')}.)`;
    const noted = (fault: Fault) =>
      isThrown(fault) ? { ...fault, message: fault.message + note } : fault;
    throw new BootError(error.faults.map(noted), error.warnings);
  }
}

/** A TLS key is a secret too, in a file that only the machine that serves may have. */
export function withoutTls(project: Project): Project {
  return { ...project, options: { ...project.options, https: undefined } };
}

function startAgain(missing: readonly VariableRead[], given: readonly string[]): Promise<never> {
  const added = Object.fromEntries(missing.map((read) => [read.name, standInFor(read)]));
  const names = [...given, ...Object.keys(added)].join();
  const { status } = spawnSync(process.execPath, [...process.execArgv, ...process.argv.slice(1)], {
    env: { ...process.env, ...added, [STAND_INS_VARIABLE]: names },
    stdio: 'inherit',
  });
  return exit(status ?? 1);
}
