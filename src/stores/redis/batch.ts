import { isError } from '../../core/values.js';
import { isFaultOfKeys } from './probe.js';
import { SCRIPTS, type ScriptName } from './scripts.js';

export type Argument = string | number | Buffer;

/** The scripts that nearly every request runs. Their answers are short, and hold no bytes. */
const BATCHED = ['throttle', 'spend', 'throttleAndSpend', 'tokens'] as const satisfies ScriptName[];

export type BatchedName = (typeof BATCHED)[number];

/** Redis serves nobody else while it runs a batch. */
const MOST_CALLS = 64;

/**
 * Runs several calls in turn, and gives their answers. ARGV has for each: the script's name, how many
 * keys and arguments it takes, and those arguments. One that fails does not keep back the answers of
 * the others, whose charges stand.
 */
export const BATCH_SCRIPT = `
local scripts = {
${BATCHED.map((name) => `${name} = function(KEYS, ARGV) ${SCRIPTS[name]} end,`).join('\n')}
}
local answers, key, at = {}, 1, 1
while ARGV[at] do
  local nextKey, nextAt = key + ARGV[at + 1], at + 3 + ARGV[at + 2]
  local ran, answer = pcall(scripts[ARGV[at]],
    { unpack(KEYS, key, nextKey - 1) }, { unpack(ARGV, at + 3, nextAt - 1) })
  if not ran then answer = { err = type(answer) == 'table' and answer.err or answer } end
  answers[#answers + 1] = answer
  key, at = nextKey, nextAt
end
return answers
`;

/** Lua's `unpack` has a limit, and a reply may have any number of tags. */
const MOST_KEYS_OF_A_CALL = 100;

export function isBatched(script: string, keys: readonly string[]): script is BatchedName {
  return BATCHED.includes(script as BatchedName) && keys.length <= MOST_KEYS_OF_A_CALL;
}

export interface Call {
  readonly script: BatchedName;
  readonly keys: readonly string[];
  readonly args: Argument[];
  readonly resolve: (answer: unknown) => void;
}

interface Sender {
  run(script: BatchedName | 'batch', keys: readonly string[], args: Argument[]): Promise<unknown>;
  /** Rejects, once it has looked into the error. */
  refuse(error: unknown, call: Call): Promise<unknown>;
}

/** Joins calls into one command, since a command costs ioredis and Redis far more than its work. */
export class Batch {
  #calls: Call[] = [];

  constructor(private readonly sender: Sender) {}

  add(script: BatchedName, keys: readonly string[], args: Argument[]): Promise<unknown> {
    return new Promise((resolve) => {
      if (this.#calls.push({ script, keys, args, resolve }) === MOST_CALLS) this.send();
    });
  }

  send(): void {
    const calls = this.#calls;
    this.#calls = [];
    if (calls.length > 1) this.#sendTogether(calls);
    else if (calls[0]) this.#sendAlone(calls[0]);
  }

  #sendAlone(call: Call): void {
    const { script, keys, args, resolve } = call;
    this.sender.run(script, keys, args).then(resolve, (error) => this.#refuse(call, error));
  }

  #sendTogether(calls: readonly Call[]): void {
    const allKeys: string[] = [];
    const allArgs: Argument[] = [];
    for (const { script, keys, args } of calls) {
      allKeys.push(...keys);
      allArgs.push(script, keys.length, args.length, ...args);
    }
    this.sender.run('batch', allKeys, allArgs).then(
      (answers) => {
        for (const [index, call] of calls.entries()) {
          const answer = (answers as unknown[])[index];
          if (isError(answer)) this.#refuse(call, answer);
          else call.resolve(answer);
        }
      },
      (error) => {
        // For a forbidden key Redis runs nothing, and does not say whose it is.
        for (const call of calls) {
          if (isFaultOfKeys(error)) this.#sendAlone(call);
          else this.#refuse(call, error);
        }
      },
    );
  }

  #refuse(call: Call, error: unknown): void {
    call.resolve(this.sender.refuse(error, call));
  }
}
