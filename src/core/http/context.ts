import type { IncomingHttpHeaders } from 'node:http';
import type { Request, Response } from 'express';
import type { Issue } from './http-error.js';
import type { Logger } from './logger.js';

/**
 * What only the document can give a type to. `specwire types` replaces it with the real one.
 *
 * @example
 * const trim = (value: Untyped) => value.trim();
 */
// biome-ignore lint/suspicious/noExplicitAny: handlers without generated types must need no casts
export type Untyped = any;

/**
 * One part of an upload, on disk until the reply has been sent.
 *
 * @example
 * const keep = (cover: UploadedFile) => copyFile(cover.path, `covers/${randomUUID()}`);
 */
export interface UploadedFile {
  /** The name of the form field. */
  readonly field: string;
  /** As the client named it, less any folders. Never use it as a path. */
  readonly filename: string | undefined;
  readonly mediaType: string;
  readonly size: number;
  /** The temporary file. Move or copy it to keep it. */
  readonly path: string;
}

/** The inputs as the client sent them: no types, defaults or transforms. */
export interface RawInput {
  readonly params: Record<string, string>;
  readonly query: Record<string, string | string[]>;
  readonly headers: IncomingHttpHeaders;
  readonly cookies: Record<string, string>;
  readonly body: unknown;
  /**
   * The body before it was parsed, for checking a signature. It is `undefined` where the body went
   * to disk or was left unread, and behind a host's parser that has not kept it in `req.rawBody`.
   *
   * @example
   * const signature = raw.bytes && createHmac('sha256', secret).update(raw.bytes).digest('hex');
   */
  readonly bytes?: Buffer | undefined;
}

/** The parts of a context whose types follow from the operation. */
export interface Inputs {
  operationId: string;
  params: unknown;
  query: unknown;
  headers: unknown;
  cookies: unknown;
  body: unknown;
  input: unknown;
}

interface UntypedInputs extends Inputs {
  params: Untyped;
  query: Untyped;
  headers: Untyped;
  cookies: Untyped;
  body: Untyped;
  input: Untyped;
}

/**
 * The one argument of a handler. Inputs are validated and have their declared types.
 *
 * @example
 * const getBook = ({ params, log }: Context) => {
 *   log.info({ id: params.id }, 'Looking up a book');
 *   return shelf.get(params.id);
 * };
 */
export interface Context<In extends Inputs = UntypedInputs, Principal = Untyped> {
  readonly operationId: In['operationId'];
  params: In['params'];
  query: In['query'];
  /** Names are in lower case. */
  headers: In['headers'];
  cookies: In['cookies'];
  body: In['body'];
  /** Every uploaded file, in the order sent. Each also stands in `body` under its field. */
  readonly files: readonly UploadedFile[];
  /** What the security scheme's verifier returned. */
  readonly principal: Principal;
  /** Path, query and body in one object, with the `derive` values on top. */
  readonly input: In['input'];
  readonly raw: RawInput;
  /** Warnings from rules, and under `requests: 'collect'` every error too. */
  readonly issues: readonly Issue[];
  readonly requestId: string;
  /** Adds the request id to each line. */
  readonly log: Logger;
  /** Aborts when the client leaves, `x-timeout` passes, or a drain ends an event stream. */
  readonly signal: AbortSignal;
  readonly req: Request;
  readonly res: Response;
}

/**
 * Returns the body, or a `reply()`, or throws.
 *
 * @example
 * const getBook: Handler = ({ params }) => shelf.get(params.id);
 */
// Declared as a method, so that a handler with a narrower, generated context is one too.
export type Handler = { handle(context: Context): unknown }['handle'];
