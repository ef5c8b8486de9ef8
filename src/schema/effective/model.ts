import type { Schema } from '../../core/model/schema/index.js';
import type { Key } from '../../core/settings/source-location.js';
import type { Compiler, Matcher, ValidateFunction } from '../ajv/compiler.js';
import type { FailureFinder } from '../ajv/own-keywords.js';
import type { InstanceLocation } from '../instance-location.js';

/** `plain` is JSON Schema alone, where `readOnly` and `writeOnly` are only notes. */
export type Direction = 'request' | 'reply' | 'plain';

/** Keeps the effective schemas of one direction, which all operations share. */
export interface Registry {
  readonly compiler: Compiler;
  readonly direction: Direction;
  readonly bigIntegers: boolean;
  /** For `if` and `not`, which ask what a value is rather than what may be sent. */
  readonly plain: Registry;
  effectiveOf(schema: Schema): EffectiveSchema;
  /** All these together, as when several parts declare one property. */
  effectiveOfAll(schemas: readonly Schema[]): EffectiveSchema | undefined;
  /** Whether a property with this schema is kept from this direction, by `readOnly` or `writeOnly`. */
  hides(property: Schema): boolean;
}

/** A schema as it applies in one direction, with its `allOf` merged. */
export interface EffectiveSchema extends Matcher {
  readonly id: number;
  /** As the document declares it. */
  readonly schema: Schema;
  readonly registry: Registry;
  /** The schema and all of its `allOf`, less what an outer schema has applied to the same value. */
  readonly parts: readonly Schema[];
  /** The parts, and those of the outer schemas that have this one for a branch. */
  readonly applied: readonly Schema[];
  /** Itself in a list, which saves the visitors from making one for each value. */
  readonly asList: readonly EffectiveSchema[];
  readonly members: Members;
  readonly choices: readonly Choice[];
  /** The choices, and the other keywords that Ajv is not given. */
  readonly checks: readonly Check[];
  /** One for each part, in order. */
  readonly failureFinders: readonly FailureFinder[];
  /** `Feature` bits, of all that the schema leads to. */
  readonly features: number;
  /** As a property: `readOnly` in a request, or `writeOnly` in a reply. */
  readonly hidden: boolean;
  /** Whether it allows no value, as the schema `false` does. */
  readonly never: boolean;
  /** One of its branches. That is the shared one, unless this schema changes what the branch means. */
  branch(schema: Schema): EffectiveSchema;
  compile(): ValidateFunction;
  /** Compiles it, and gives the schemas that validating a value may need next. */
  compileAhead(): Callees;
}

/** The schemas that compiled code calls. `undefined` is work that found none, after which to pause. */
export type Callees = Iterable<EffectiveSchema | undefined>;

/** What a schema says of the properties of an object and the items of a list, across its parts. */
export interface Members {
  /** The names in `properties`. */
  readonly names: ReadonlySet<string>;
  /** Without the names that this direction hides. */
  readonly required: readonly string[];
  readonly hasPatterns: boolean;
  /** By `propertyNames`. */
  readonly maxNameLength: number;
  /** Describes each property that is neither named nor matched by a pattern. */
  readonly additional: EffectiveSchema | undefined;
  readonly prefix: readonly EffectiveSchema[];
  /** Describes each item after the prefix. */
  readonly rest: EffectiveSchema | undefined;
  property(name: string): EffectiveSchema | undefined;
  item(index: number): EffectiveSchema | undefined;
  /** Whether a property is hidden by a part, or by every branch that declares it. */
  hides(name: string): boolean;
}

/** A keyword that is checked outside Ajv's generated code. */
export interface Check extends Matcher {
  /** Called only for a value that does not match. */
  collectIssues(collector: IssueCollector): void;
  /** The schemas that it validates against, and that are worth compiling ahead. */
  callees?(): Callees;
}

/** A keyword under which more schemas describe the same value, depending on that value. */
export interface Choice extends Check {
  readonly branches: readonly EffectiveSchema[];
  /** The branches that apply to a value. */
  select(value: unknown, at?: InstanceLocation): readonly EffectiveSchema[];
  /** Whether all its branches can be ruled out, by looking this far into the value. */
  surelyMismatches?(value: unknown, depth: number): boolean;
}

/** Gathers the issues of one value. */
export interface IssueCollector {
  readonly value: unknown;
  readonly at: InstanceLocation | undefined;
  /** True once the list is at its cap, when there is no use in looking further. */
  readonly full: boolean;
  fail(code: string, message: string): void;
  failAt(key: Key, code: string, message: string): void;
  /** Whether `x-message` has words of its own for this keyword. */
  hasMessageFor(code: string): boolean;
  /** Adds the issues that the same value has under another schema. */
  collectBranch(branch: EffectiveSchema): void;
  /** Says nothing if the member matches. `code` is the keyword to blame if none is allowed. */
  collectMember(key: Key, effective: EffectiveSchema, code: string): void;
}
