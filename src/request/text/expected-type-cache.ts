import type { Schema } from '../../core/model/schema/index.js';
import { ExpectedType } from './expected-type.js';

const ANYTHING: Schema = {};

/** One API's expected types. Equal combinations share one, so a recursive schema has only so many. */
export class ExpectedTypeCache {
  readonly #ids = new Map<Schema, string>();
  readonly #known = new Map<string, ExpectedType>();

  of(schema = ANYTHING): ExpectedType {
    const key = this.#keyOf(schema);
    let expected = this.#known.get(key);
    if (!expected) {
      expected = new ExpectedType(schema, this);
      this.#known.set(key, expected);
    }
    return expected;
  }

  /** A schema of the document goes by its identity, and one that was put together by its members. */
  #keyOf(schema: Schema): string {
    const members = schema.where ? undefined : (schema.allOf ?? schema.anyOf);
    if (members)
      return `(${members.map((one) => this.#keyOf(one)).join(schema.allOf ? '&' : '|')})`;
    const id = this.#ids.get(schema) ?? String(this.#ids.size);
    this.#ids.set(schema, id);
    return id;
  }
}
