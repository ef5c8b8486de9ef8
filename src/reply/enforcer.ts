import { describeIssue, type Issue, MAX_LISTED_ISSUES } from '../core/http/http-error.js';
import type { Operation } from '../core/model/operation.js';
import type { Schema } from '../core/model/schema/index.js';
import type { ValidationMode } from '../core/model/validation-mode.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import { type Concealment, Invalid, type Schemas, secretsIn } from '../schema/index.js';
import type { MayWrite } from '../schema/writer/index.js';
import { schemasOfOperation } from './body-schemas.js';
import { locationOfMember } from './declared-at.js';
import type { CurrentRequest, ReplyCheck, ReplyDeclaration, ReplyEngine } from './engine.js';

/** Drops what the client must not see from a value, or from the JSON in a text. Refuses nothing. */
export type Concealer = (value: unknown) => unknown;

/** Gives the value to send in place of the handler's. */
export interface Filter extends MayWrite {
  (value: unknown, request: CurrentRequest): unknown;
}

/** The cause of a 500, for the log: the client is told nothing of it. */
class InvalidReply extends Error {
  override readonly name = 'InvalidReply';
  /** For Express's error middleware, which meets it through `api.validateResponse`. */
  readonly status = 500;

  constructor(
    message: string,
    readonly issues: readonly Issue[] | undefined,
    readonly declaredAt: string,
  ) {
    super(message);
  }
}

/** Applies one operation's `responses` and `mask` settings. */
export class ReplyEnforcer {
  readonly mode: ValidationMode;
  readonly concealment: Concealment;
  /** Finding a line may mean reading the file again, so each is found once. */
  #lines: Map<string, string> | undefined;

  constructor(
    readonly operation: Operation,
    readonly schemas: Schemas,
    private readonly engine: ReplyEngine,
  ) {
    this.mode = engine.modeOf(operation);
    this.concealment = { mask: this.mode.mask, secrets: secretsIn(schemasOfOperation(operation)) };
  }

  /** Throws, logs or does nothing, as the mode says. `where` is what the reply goes against. */
  report(
    request: CurrentRequest,
    complaint: string,
    where?: SourceLocation,
    issues?: readonly Issue[],
  ): void {
    if (this.mode.responses === 'off') return;
    const message = `The reply of ${this.operation.id} breaks the document: ${complaint}`;
    const declaredAt = this.#lineOf(where ?? this.operation.where.at('responses'));
    if (this.mode.responses === 'enforce') throw new InvalidReply(message, issues, declaredAt);
    request.log.warn({ issues, declaredAt }, message);
  }

  /** An operation that declares no responses at all may answer as it likes. */
  reportStatus(request: CurrentRequest, status: number): void {
    if (this.operation.responses.size === 0) return;
    this.report(request, `status ${status} is not among its responses`);
  }

  reportIssues(
    request: CurrentRequest,
    issues: readonly Issue[],
    where: SourceLocation | undefined,
  ): void {
    const complaint = issues[0] ? describeIssue(issues[0]) : 'it does not fit its schema';
    this.report(request, complaint, where, issues.slice(0, MAX_LISTED_ISSUES));
  }

  /** None if there is nothing to drop. */
  concealerFor(schema: Schema, overrides?: Concealment): Concealer | undefined {
    return this.schemas.conceal(schema, { ...this.concealment, ...overrides });
  }

  /** Checks a value and drops what the client must not see. None if there is nothing to do. */
  filterFor(
    schema: Schema,
    declaration?: Pick<ReplyDeclaration, 'statusKey' | 'media'>,
  ): Filter | undefined {
    const { operation, schemas, concealment } = this;
    if (this.mode.responses === 'off') return this.concealerFor(schema);
    const check: ReplyCheck = declaration
      ? this.engine.forReply({ ...declaration, operation, schema, concealment })
      : schemas.forReply(schema, concealment);
    const filter: Filter = (value, request) => {
      const result = check(value, request);
      if (!(result instanceof Invalid)) return result;
      const where =
        locationOfMember(schema, result.issues[0]?.path ?? '') ?? declaration?.media.where;
      this.reportIssues(request, result.issues, where);
      return result.value;
    };
    return Object.assign(filter, { compileWriter: check.compileWriter });
  }

  #lineOf(where: SourceLocation): string {
    const key = `${where.source.name}#${where.pointer}`;
    this.#lines ??= new Map();
    const line = this.#lines.get(key) ?? String(where);
    this.#lines.set(key, line);
    return line;
  }
}
