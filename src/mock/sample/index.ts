import { toJson } from '../../core/json/index.js';
import { partsOf } from '../../core/model/schema/graph.js';
import {
  impliesArray,
  impliesNumber,
  impliesObject,
} from '../../core/model/schema/implied-types.js';
import type { Schema, SchemaType } from '../../core/model/schema/index.js';
import { constantsAmong } from '../../core/model/schema/parts.js';
import { admits } from '../../core/model/schema/types.js';
import { openChoice } from './branches.js';
import { type SampleMember, sampleArray, sampleObject } from './containers.js';
import { numbers } from './numbers.js';
import { strings } from './strings.js';

export type Fits = (schema: Schema, value: unknown) => boolean;

/** Past either of these a sample has only what it must, or some documents' would be megabytes. */
const RICH_DEPTH = 6;
const RICH_VISITS = 1500;

const MAX_DEPTH = 32;
const MAX_VISITS = 20_000;
const CANDIDATES_PER_VALUE = 60;

/** A value that fits the schema, the same one each time, or `undefined` if none was found. */
export function sampleOf(schema: Schema, fits: Fits, variant = 0): unknown {
  // To check each part compiles a validator for each, so first see whether the whole is right.
  const unchecked = new Sampler(() => true).sample([schema], variant);
  if (unchecked !== undefined && fits(schema, unchecked)) return unchecked;
  return new Sampler(fits).sample([schema], variant);
}

class Sampler {
  /** How many schemas have been looked at. */
  #visits = 0;
  /** The parts of each object or list that is being made, outermost first. */
  readonly #open: (readonly Schema[])[] = [];

  constructor(private readonly fits: Fits) {}

  sample(schemas: readonly Schema[], variant: number): unknown {
    if (this.#open.length > MAX_DEPTH) return undefined;
    let tries = 0;
    for (const value of this.#candidates(schemas, variant, new Set())) {
      if (value !== undefined && schemas.every((schema) => this.fits(schema, value))) return value;
      if (++tries === CANDIDATES_PER_VALUE) break;
    }
    return undefined;
  }

  *#candidates(
    schemas: readonly Schema[],
    variant: number,
    made: Set<unknown>,
  ): Generator<unknown> {
    const parts = [...new Set(schemas.flatMap(partsOf))];
    if (++this.#visits > MAX_VISITS || parts.some((part) => part.never)) return;
    const listed = constantsAmong(parts)?.toSorted(nullLast);
    if (listed && listed.length < 2) return yield* listed;
    yield* [...statedValues(parts), ...(listed ?? [])].slice(variant);
    if (listed) return yield* listed;

    const choice = openChoice(parts, made);
    if (!choice) return yield* this.#ofEachType(parts, variant);
    const decided = new Set(made).add(choice.key);
    // A branch that leads back to an object being made comes last, so that recursion ends.
    const isRecursive = (option: readonly Schema[]) => Number(this.#isOpen(option));
    const options = choice.options.toSorted((a, b) => isRecursive(a) - isRecursive(b));
    // Each branch gets a few tries in turn, so that a hopeless one does not use up all.
    const branches = options.map((option) =>
      this.#candidates([...schemas, ...option], variant, decided),
    );
    for (const branch of branches) {
      for (let tries = 0, next = branch.next(); !next.done; next = branch.next()) {
        yield next.value;
        if (++tries === 3) break;
      }
    }
    for (const branch of branches) yield* branch;
  }

  *#ofEachType(parts: readonly Schema[], variant: number): Generator<unknown> {
    const types = likelyTypes(parts);
    if (types.includes('null') && this.#isOpen(parts)) yield null;
    for (const type of types) {
      if (type === 'null') yield null;
      else if (type === 'boolean') yield* [variant % 2 === 0, variant % 2 !== 0];
      else if (type === 'string') yield* this.#texts(parts, variant);
      else if (type === 'integer' || type === 'number') {
        yield* numbers(parts, type === 'integer', variant);
      } else {
        const build = type === 'array' ? sampleArray : sampleObject;
        const rich = this.#inside(parts, true, (member) => build(parts, variant, member));
        if (rich === undefined) continue;
        yield rich;
        yield this.#inside(parts, false, (member) => build(parts, variant, member));
        yield this.#inside(parts, false, (member) => build(parts, variant + 1, member));
      }
    }
  }

  *#texts(parts: readonly Schema[], variant: number): Generator<unknown> {
    const content = parts.find((part) => part.contentSchema && !part.contentEncoding);
    const value = content?.contentSchema && this.sample([content.contentSchema], variant);
    if (value !== undefined) yield toJson(value);
    yield* strings(parts, variant);
  }

  #inside(
    parts: readonly Schema[],
    isRich: boolean,
    build: (member: SampleMember) => unknown,
  ): unknown {
    const wantsOptional = isRich && !this.#isOpen(parts) && this.#open.length < RICH_DEPTH;
    this.#open.push(parts);
    const value = build((schemas, variant, isOptional) => {
      const isWanted = !isOptional || (wantsOptional && this.#visits < RICH_VISITS);
      return isWanted ? this.sample(schemas, variant) : undefined;
    });
    this.#open.pop();
    return value;
  }

  /** Whether these describe the very kind of thing that a value further out is. */
  #isOpen(schemas: readonly Schema[]): boolean {
    const container = schemas.flatMap(partsOf).find((part) => part.properties ?? part.items);
    return container !== undefined && this.#open.some((parts) => parts.includes(container));
  }
}

/** Examples and defaults. A parent's example is passed over, since it lacks the child's members. */
function statedValues(parts: readonly Schema[]): unknown[] {
  const objects = parts.filter((part) => part.properties);
  const whole = parts.filter((part) => objects.every((other) => partsOf(part).includes(other)));
  const defaults = whole.map((part) => part.default).filter((value) => typeof value !== 'object');
  return [...whole.flatMap((part) => part.examples ?? []), ...defaults].filter(
    (value) => value !== undefined,
  );
}

const TYPES: readonly SchemaType[] = [
  'object',
  'array',
  'string',
  'number',
  'integer',
  'boolean',
  'null',
];

/** The types that the parts allow. With no `type`, the keywords hint at one. */
function likelyTypes(parts: readonly Schema[]): SchemaType[] {
  const allowed = TYPES.filter((type) => parts.every((part) => admits(part, type)));
  const hints = parts.flatMap((part): SchemaType[] => {
    if (impliesObject(part) || part.required) return ['object'];
    if (impliesArray(part)) return ['array'];
    if (impliesNumber(part)) return ['number'];
    return (part.pattern ?? part.format ?? part.minLength ?? part.maxLength) ? ['string'] : [];
  });
  return [...new Set([...hints.filter((hint) => allowed.includes(hint)), ...allowed])];
}

function nullLast(a: unknown, b: unknown): number {
  return Number(a === null) - Number(b === null);
}
