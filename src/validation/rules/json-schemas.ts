import { fromJson, toJson } from '../../core/json/index.js';
import type { ApiDocument } from '../../core/model/operation.js';
import { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';
import { lazy } from '../../core/values.js';
import type { InputValidator, Schemas } from '../../schema/index.js';

/** Ajv never lets go of what it has compiled, so past this many the lot is thrown away. */
const MAX_KEPT_SCHEMAS = 500;

/** Makes validators for the JSON Schemas that rules hold or return. */
export class JsonSchemas {
  #kept = new Map<string, InputValidator>();
  #disposable: Schemas | undefined;

  constructor(
    private readonly document: ApiDocument,
    private readonly schemas: Schemas,
  ) {}

  /** Checks it now, and compiles it on first use. */
  fixed(
    json: unknown,
    where: SourceLocation,
    faults: Faults,
    bigIntegers: boolean,
  ): () => InputValidator {
    return this.#read(this.schemas, json, where, faults, bigIntegers);
  }

  /** A function makes a new object for each request, so these are told apart by their text. */
  returned(json: unknown, where: SourceLocation, bigIntegers: boolean): InputValidator {
    const text = toJson(json);
    const key = `${bigIntegers} ${text}`;
    const kept = this.#kept.get(key);
    if (kept) return kept;
    if (!this.#disposable || this.#kept.size >= MAX_KEPT_SCHEMAS) {
      this.#kept = new Map();
      this.#disposable = this.schemas.fork();
    }
    const faults = new Faults();
    const compile = this.#read(this.#disposable, fromJson(text), where, faults, bigIntegers);
    faults.throwIfAny();
    this.#kept.set(key, compile());
    return compile();
  }

  #read(
    schemas: Schemas,
    json: unknown,
    where: SourceLocation,
    faults: Faults,
    bigIntegers: boolean,
  ) {
    const schema = this.document.readSchema(json, where, faults);
    schemas.adopt(schema, faults);
    // A rule's input has its aliases already, and a second renaming would drop them as forged.
    return lazy(() => schemas.forRequest(schema, { bigIntegers, keepsNames: true }));
  }
}
