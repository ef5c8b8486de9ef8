import type { Compiler } from './ajv/compiler.js';
import type { EffectiveSchema } from './effective/model.js';

/** Work that is done a little at a time. Each task gives the bytes that it is reckoned to keep. */
export type Tasks = Generator<number, void, void>;

/** Measured on the heap, with Stripe's and GitHub's documents. */
const BYTES_PER_CHARACTER_OF_CODE = 5.5;
const BYTES_PER_SCHEMA = 1400;

/** The schemas that are to be compiled before a value needs them. */
export class Backlog {
  readonly #pending = new Set<EffectiveSchema>();
  #isCollecting = false;

  constructor(private readonly compiler: Compiler) {}

  /** Compiles a validator's top level, unless `collect` is under way. */
  prepare(effective: EffectiveSchema): EffectiveSchema {
    if (this.#isCollecting) this.#pending.add(effective);
    else effective.compile();
    return effective;
  }

  /** Makes validators without compiling them, and keeps their schemas for `tasks`. */
  collect(makeValidators: () => void): void {
    this.#isCollecting = true;
    try {
      makeValidators();
    } finally {
      this.#isCollecting = false;
    }
  }

  /** Compiles the schemas and all that they call, nearest first, one function in each task. */
  *tasks(onError: (error: unknown) => void): Tasks {
    const { compiler } = this;
    for (const purpose of ['boolean', 'errors'] as const) {
      compiler.ajvFor(purpose);
      yield 0;
    }
    for (const effective of this.#pending) {
      try {
        const before = compiler.codeLength;
        const callees = effective.compileAhead();
        yield BYTES_PER_SCHEMA + (compiler.codeLength - before) * BYTES_PER_CHARACTER_OF_CODE;
        for (const callee of callees) {
          if (callee) this.#pending.add(callee);
          yield callee ? 0 : BYTES_PER_SCHEMA;
        }
      } catch (error) {
        onError(error);
      }
    }
    this.#pending.clear();
  }
}
