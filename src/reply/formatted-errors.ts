import type { Exchange } from '../core/http/exchange.js';
import { describeIssue, type Issue, MAX_LISTED_ISSUES } from '../core/http/http-error.js';
import { fromJson } from '../core/json/index.js';
import { essenceOf, isJsonType, matchMedia } from '../core/model/media-type.js';
import { type DeclaredResponse, type Operation, responseFor } from '../core/model/operation.js';
import type { Schema } from '../core/model/schema/index.js';
import { admits } from '../core/model/schema/types.js';
import type { ModeOf } from '../core/model/validation-mode.js';
import { messageOf } from '../core/values.js';
import { Invalid, type ReplyValidator, type Schemas } from '../schema/index.js';

/** What `formatError` has made of an error, as it is sent but for any envelope. */
export interface FormattedError {
  readonly status: number;
  readonly contentType: string;
  readonly text: string;
}

interface Mismatch {
  readonly complaint: string;
  readonly issues?: readonly Issue[];
}

/**
 * Holds what `formatError` gives to the response that the operation declares for its status. It only
 * warns, since a refusal must reach the client as one, and only once for each status of an
 * operation, since any client can cause errors at will.
 */
export class FormattedErrors {
  readonly #validators = new Map<Schema, ReplyValidator>();
  readonly #reported = new Set<string>();

  constructor(
    private readonly schemas: Schemas,
    private readonly modeOf: ModeOf,
  ) {}

  check(error: FormattedError, { operation, log }: Exchange): void {
    if (!operation) return;
    const response = errorResponseOf(operation, error.status);
    if (!response?.content.length || this.modeOf(operation).responses === 'off') return;
    const key = `${error.status} ${operation.id}`;
    if (this.#reported.has(key)) return;
    let mismatch: Mismatch | undefined;
    try {
      mismatch = this.#mismatchOf(error, response);
    } catch (thrown) {
      // A format or a keyword of the user's may throw, which must not cost the client its answer.
      mismatch = { complaint: `it could not be checked: ${messageOf(thrown)}` };
    }
    if (!mismatch) return;
    this.#reported.add(key);
    const subject = `What formatError gave for status ${error.status} of ${operation.id}`;
    const message = `${subject} breaks the document at ${response.where}: ${mismatch.complaint}`;
    log.warn({ issues: mismatch.issues }, message);
  }

  #mismatchOf(
    { contentType, text }: FormattedError,
    { content }: DeclaredResponse,
  ): Mismatch | undefined {
    const type = essenceOf(contentType);
    const isJson = isJsonType(type);
    // specwire chooses between the labels of JSON by itself, so either is held to the other's schema.
    const media =
      matchMedia(content, contentType) ?? content.find((one) => isJson && isJsonType(one.type));
    if (!media) return { complaint: `${type} is not among its media types` };
    const { schema } = media;
    // XML and its kin are not parsed.
    if (!schema || !(isJson || admits(schema, 'string'))) return undefined;
    const validate = this.#validators.get(schema) ?? this.schemas.forReply(schema);
    this.#validators.set(schema, validate);
    const result = validate(isJson ? fromJson(text) : text);
    if (!(result instanceof Invalid)) return undefined;
    const issues = result.issues.slice(0, MAX_LISTED_ISSUES);
    return {
      complaint: issues[0] ? describeIssue(issues[0]) : 'it does not fit its schema',
      issues,
    };
  }
}

/** Where no success is declared, `default` describes that, and no error. */
function errorResponseOf(operation: Operation, status: number): DeclaredResponse | undefined {
  const { responses } = operation;
  const response = responseFor(operation, status);
  const hasSuccess = [...responses.keys()].some((key) => key < '4');
  return hasSuccess || response !== responses.get('default') ? response : undefined;
}
