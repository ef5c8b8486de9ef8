import { partsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isLongerThan, maxLengthOf, maxNameLengthOf } from '../../core/model/schema/lengths.js';
import { declarationsOf } from '../../core/model/schema/parts.js';
import { isPlainObject, isStructure, lazy } from '../../core/values.js';
import { skippingPatterns } from '../ajv/patterns.js';
import type { EffectiveSchema } from '../effective/model.js';
import { endValidation } from '../effective/progress.js';

export function isTooLong(schema: Schema, value: unknown): value is string {
  return typeof value === 'string' && isLongerThan(value, maxLengthOf(schema));
}

/**
 * Tells whether a text stands somewhere in the value where `maxLength` refuses it, whichever
 * branches the value takes. The value is walked at the first question, if there is one.
 */
export function tooLongIn(schema: Schema, value: unknown): (text: string) => boolean {
  const found = lazy(() => new LengthGuard().textsIn([schema], value));
  return (text) => found().has(text);
}

const NONE: ReadonlySet<string> = new Set();

/** For a visitor that tries branches before the value has been held to its `maxLength`s. */
export class LengthGuard {
  /** A visitor asks again at each level of a deep value. */
  #known: Map<object, { schemas: readonly Schema[]; texts: ReadonlySet<string> }[]> | undefined;

  /** Does the work, but runs no pattern on text that these schemas find too long. */
  skippingPatterns<T>(schemas: Iterable<EffectiveSchema>, value: unknown, work: () => T) {
    const declared = () => [...schemas].map(({ schema }) => schema);
    const found = lazy(() => this.textsIn(declared(), value));
    const outcome = skippingPatterns((text) => found().has(text), work);
    // The real validation must not reuse a result for which a pattern was passed over.
    if (!outcome.isExact) endValidation();
    return outcome;
  }

  textsIn(schemas: readonly Schema[], value: unknown): ReadonlySet<string> {
    if (schemas.some((schema) => isTooLong(schema, value))) return new Set([value as string]);
    if (schemas.length === 0 || !isStructure(value)) return NONE;
    this.#known ??= new Map();
    const known = this.#known.get(value) ?? [];
    this.#known.set(value, known);
    const same = known.find(
      (one) =>
        one.schemas.length === schemas.length &&
        one.schemas.every((schema) => schemas.includes(schema)),
    );
    if (same) return same.texts;
    const texts = this.#inMembers([...new Set(schemas.flatMap(partsOf))], value);
    known.push({ schemas, texts });
    return texts;
  }

  #inMembers(parts: readonly Schema[], value: object): ReadonlySet<string> {
    const found: ReadonlySet<string>[] = [];
    if (Array.isArray(value)) {
      for (const [index, item] of value.entries()) {
        const below = parts.flatMap((part) => part.prefixItems?.[index] ?? part.items ?? []);
        found.push(this.textsIn(below, item));
      }
    } else if (isPlainObject(value)) {
      const maxNameLength = maxNameLengthOf(parts);
      for (const [name, member] of Object.entries(value)) {
        if (isLongerThan(name, maxNameLength)) found.push(new Set([name]));
        const below = parts.flatMap((part) => {
          const declared = declarationsOf(part, name, maxNameLength);
          return declared.length > 0 ? declared : (part.additionalProperties ?? []);
        });
        found.push(this.textsIn(below, member));
      }
    }
    const some = found.filter(({ size }) => size > 0);
    return some.length > 1 ? new Set(some.flatMap((texts) => [...texts])) : (some[0] ?? NONE);
  }
}
