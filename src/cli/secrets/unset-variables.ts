import { readFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { isSecretName } from '../../config/secrets.js';
import type { Fault } from '../../core/settings/faults.js';
import type { Position } from '../../core/settings/source-location.js';
import { userLocationsIn } from '../locate-error.js';

/** A look at a variable that is unset or empty. */
export interface VariableRead {
  readonly name: string;
  /** The nearest line of the user's code that led to it. */
  readonly caller?: (Position & { readonly file: string }) | undefined;
  /** The text of that line, if it spells the name. A library's or a helper's read has none. */
  readonly source?: string | undefined;
}

const THROWN =
  /(the file could not be run|this file cannot be loaded|the constructor of .* threw):/;

/** Whether a fault is something that the user's code threw while it was loaded. */
export const isThrown = ({ message }: Fault): boolean => THROWN.test(message);

/** Notes which unset variables the user's code looks at, to tell which of them made it fail. */
export class UnsetVariables {
  readonly #reads: VariableRead[] = [];

  async during<T>(work: () => Promise<T>): Promise<T> {
    const { env } = process;
    let isNoting = false;
    const get = (_: unknown, name: string) => {
      const value = env[name];
      // Making a stack trace may read variables too.
      if (value || isNoting || typeof name !== 'string' || !/^[A-Z_][A-Z\d_]*$/.test(name))
        return value;
      isNoting = true;
      this.#reads.push(readOf(name));
      isNoting = false;
      return value;
    };
    const set = (_: unknown, name: string, value: unknown) => Reflect.set(env, name, value);
    setEnvironment(new Proxy<NodeJS.ProcessEnv>(env, { get, set }));
    try {
      return await work();
    } finally {
      setEnvironment(env);
    }
  }

  /** The variables whose absence is likely to have caused a fault, by the best evidence there is. */
  behind(fault: Fault): VariableRead[] {
    if (!isThrown(fault)) return [];
    const { message, file, line = Number.POSITIVE_INFINITY } = fault;
    const words = new Set(message.match(/\w+/g));
    const required = this.#reads.filter(isRequired);
    const likely =
      [
        this.#reads.filter(({ name }) => words.has(name)),
        // The arguments of the call that threw.
        required.filter(({ caller }) => caller?.file === file && caller.line >= line),
        required.filter(({ name }) => isSecretName(name) || /(URL|URI|DSN)$/.test(name)),
        required.filter(({ caller }) => caller?.file === file),
      ].find((reads) => reads.length > 0) ?? [];
    return likely.filter((read) => likely.find(({ name }) => name === read.name) === read);
  }
}

function setEnvironment(env: NodeJS.ProcessEnv): void {
  process.env = env;
  // For `import { env } from 'node:process'`.
  syncBuiltinESMExports();
}

function readOf(name: string): VariableRead {
  const locations = userLocationsIn(new Error().stack ?? '').map((where) => {
    const caller = { file: where.source.name, line: 1, column: 1, ...where.position };
    return { caller, text: readFileSync(caller.file, 'utf8').split('\n')[caller.line - 1] ?? '' };
  });
  // With a helper such as `required('KEY')`, that is its caller.
  const spelled = locations.find(({ text }) => text.includes(name));
  if (!spelled) return { name, caller: locations[0]?.caller };
  const { caller, text } = spelled;
  return { name, caller: { ...caller, column: text.indexOf(name) + 1 }, source: text };
}

/** Whether the user's own code reads it, and shows no way to do without, such as `?? 'default'`. */
function isRequired({ name, caller, source }: VariableRead): boolean {
  if (source === undefined) return caller !== undefined && isSecretName(name);
  return !new RegExp(`${name}['"\\])]*\\s*(\\?|\\|\\||&&|[!=]=+\\s*['"]|=[^=])`).test(source);
}
