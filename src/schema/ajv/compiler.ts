import { _, Ajv2020, type ErrorObject, type Format, type KeywordCxt, Name } from 'ajv/dist/2020.js';
import { toJson } from '../../core/json/index.js';
import type { JsonObject } from '../../core/values.js';
import { BUILT_IN_FORMATS } from '../formats/index.js';
import type { InstanceLocation } from '../instance-location.js';
import type { SchemaSettings } from '../options.js';
import { regExp } from './patterns.js';
import { EXACT_KEYWORDS, QUICK_LENGTHS } from './replaced-keywords.js';

/** What compiled code can call. */
export interface Matcher {
  matches(value: unknown, at?: InstanceLocation): boolean;
}

export interface ValidateFunction {
  (value: unknown, at?: InstanceLocation): boolean;
  errors?: ErrorObject[] | null;
}

/** Our keyword for calling tests by number. It stands in for `$ref`, which Ajv follows eagerly. */
export const CALL = 'specwireCall';

/** Turns plain JSON Schema into functions with Ajv. Equal schemas get the same function. */
export class Compiler {
  readonly formats: ReadonlyMap<string, Format>;
  readonly userKeywords: ReadonlySet<string>;
  /** The characters of all the code that has been generated. */
  codeLength = 0;
  readonly #tests: Matcher[] = [];
  readonly #testNumbers = new Map<Matcher, number>();
  readonly #compiled = {
    boolean: new Map<string, ValidateFunction>(),
    errors: new Map<string, ValidateFunction>(),
  };
  readonly #ajv: { boolean?: Ajv2020; errors?: Ajv2020 } = {};

  constructor(private readonly settings: SchemaSettings) {
    this.formats = new Map([...BUILT_IN_FORMATS, ...settings.formats]);
    this.userKeywords = new Set(settings.keywords.flatMap(({ keyword }) => keyword));
  }

  /** For a `boolean` it stops at the first failure; for `errors` it lists them all, in words. */
  compile(schema: JsonObject, purpose: 'boolean' | 'errors'): ValidateFunction {
    const key = toJson(schema);
    let compiled = this.#compiled[purpose].get(key);
    if (!compiled) {
      compiled = this.ajvFor(purpose).compile(schema) as ValidateFunction;
      this.#compiled[purpose].set(key, compiled);
    }
    return compiled;
  }

  /** The number by which `CALL` knows a test. */
  numberOf(test: Matcher): number {
    if (!this.#testNumbers.has(test)) this.#testNumbers.set(test, this.#tests.push(test) - 1);
    return this.#testNumbers.get(test) as number;
  }

  ajvFor(purpose: 'boolean' | 'errors'): Ajv2020 {
    this.#ajv[purpose] ??= this.#createAjv(purpose === 'errors');
    return this.#ajv[purpose];
  }

  #createAjv(listsErrors: boolean): Ajv2020 {
    const ajv = new Ajv2020({
      // The graph is well formed already, so no meta-schema is loaded or run.
      meta: false,
      validateSchema: false,
      addUsedSchema: false,
      strict: false,
      strictNumbers: true,
      logger: false,
      allErrors: listsErrors,
      messages: listsErrors,
      code: { optimize: false, regExp, process: (code) => this.#finish(code) },
      formats: Object.fromEntries(this.formats),
    });
    // Neither keyword reaches Ajv, and keeping track for them slows every validator.
    Object.assign(ajv.opts, { unevaluated: false, dynamicRef: false });
    for (const definition of [...EXACT_KEYWORDS, ...(listsErrors ? [] : QUICK_LENGTHS)]) {
      ajv.removeKeyword(definition.keyword as string).addKeyword(definition);
    }
    ajv.addKeyword({ keyword: CALL, post: true, code: (context) => this.#generateCalls(context) });
    for (const definition of this.settings.keywords) ajv.addKeyword(definition);
    return ajv;
  }

  /** In parentheses V8 compiles the function at once, and does not parse it again on its first call. */
  #finish(code: string): string {
    this.codeLength += code.length;
    return code.replace(/return (function validate\d+\(.*)$/s, 'return ($1)');
  }

  #generateCalls(context: KeywordCxt): void {
    const { gen, data, it } = context;
    const at =
      this.userKeywords.size === 0
        ? _`undefined`
        : _`{parentData: ${it.parentData}, parentDataProperty: ${it.parentDataProperty}, ${new Name('rootData')}}`;
    for (const number of context.schema as number[]) {
      const test = gen.scopeValue('keyword', { ref: this.#tests[number] });
      context.pass(_`${test}.matches(${data}, ${at})`);
    }
  }
}
