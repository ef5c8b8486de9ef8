import type { Schema } from '../../core/model/schema.js';
import type { Key } from '../../core/settings/source-location.js';
import type { Compiled, Compiler, Test } from '../ajv/compiler.js';
import type { FailureFinder } from '../ajv/own-keywords.js';
import type { Spot } from '../ajv/spot.js';

/** `plain` is JSON Schema alone, where `readOnly` and `writeOnly` are only notes. */
export type Direction = 'request' | 'reply' | 'plain';

/** One way of reading schemas. It keeps one view of each, which all operations share. */
export interface Dialect {
  readonly compiler: Compiler;
  readonly direction: Direction;
  readonly bigIntegers: boolean;
  /** For `if` and `not`, which ask what a value is rather than what may be sent. */
  readonly plain: Dialect;
  viewOf(schema: Schema): View;
  /** The view of all these together, as when several parts declare one property. */
  viewOfAll(schemas: readonly Schema[]): View | undefined;
  /** Whether a property with this schema has no place in this direction. */
  hides(property: Schema): boolean;
}

/** A schema in one dialect, with its `allOf` laid flat. */
export interface View extends Test {
  readonly id: number;
  readonly schema: Schema;
  readonly dialect: Dialect;
  /** The parts that no outer view has applied to the same value already. */
  readonly parts: readonly Schema[];
  /** The parts of this view and of the outer ones. */
  readonly applied: readonly Schema[];
  /** This view as a list, which saves the passes from making one per value. */
  readonly alone: readonly View[];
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
  readonly never: boolean;
  /** The view of a branch. It is the shared one unless this view changes what the branch means. */
  branch(schema: Schema): View;
  compile(): Compiled;
  /** Compiles it, and gives the views that a verdict may need next. */
  compileAhead(): Callees;
}

/** Worked out one by one. `undefined` stands for one that was looked at and passed over. */
export type Callees = Iterable<View | undefined>;

/** What a view says of the properties of an object and the items of a list, across its parts. */
export interface Members {
  /** The names in `properties`. */
  readonly names: ReadonlySet<string>;
  /** Without the names that this direction hides. */
  readonly required: readonly string[];
  readonly hasPatterns: boolean;
  /** By `propertyNames`. */
  readonly maxNameLength: number;
  /** Describes each property that is neither named nor matched by a pattern. */
  readonly additional: View | undefined;
  readonly prefix: readonly View[];
  /** Describes each item after the prefix. */
  readonly rest: View | undefined;
  property(name: string): View | undefined;
  item(index: number): View | undefined;
  /** Whether a property is hidden by a part, or by every branch that declares it. */
  excuses(name: string): boolean;
}

/** A keyword that is judged outside Ajv's generated code. */
export interface Check extends Test {
  /** Called only for a value that does not match. */
  explain(report: Report): void;
  /** The views that it asks for a verdict, and that are worth compiling ahead. */
  callees?(): Callees;
}

/** A keyword under which more schemas describe the same value, depending on that value. */
export interface Choice extends Check {
  readonly branches: readonly View[];
  select(value: unknown, spot?: Spot): readonly View[];
  /** As the function of that name, looking this far into the value. */
  surelyMismatches?(value: unknown, depth: number): boolean;
}

/** Gathers the issues of one value. */
export interface Report {
  readonly value: unknown;
  readonly spot: Spot | undefined;
  /** True once the list is at its cap, when there is no use in looking further. */
  readonly full: boolean;
  fail(code: string, message: string): void;
  failAt(key: Key, code: string, message: string): void;
  /** Whether `x-message` has words of its own for this keyword. */
  hasMessageFor(code: string): boolean;
  explainBranch(branch: View): void;
  /** Says nothing if the member matches. `code` is the keyword to blame if none is allowed. */
  explainMember(key: Key, view: View, code: string): void;
}
