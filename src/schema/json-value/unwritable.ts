import { classOf, contentsOf, hidesContents, UnwritableKeys } from '../../core/collections.js';

/** Stands for what JSON would empty. It fails only when written, since `mask` may yet drop it. */
export class Unwritable {
  readonly #name: string;
  readonly #cause: unknown;

  constructor(instance: object, cause?: unknown) {
    this.#name = classOf(instance) ?? instance.constructor?.name;
    this.#cause = cause;
  }

  toJSON(key: string): never {
    const where = key === '' ? '' : ` at ${JSON.stringify(key)}`;
    throw new TypeError(`The ${this.#name}${where} has no form as JSON`, { cause: this.#cause });
  }
}

/** `contentsOf`, but what has contents that cannot be written becomes an `Unwritable`. */
export function contentsOrStandIn(instance: object): unknown {
  try {
    const contents = contentsOf(instance);
    return contents === instance && hidesContents(instance) ? new Unwritable(instance) : contents;
  } catch (error) {
    if (error instanceof UnwritableKeys) return new Unwritable(instance, error);
    throw error;
  }
}
