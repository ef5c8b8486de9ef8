import type { Exchange } from '../../core/http/exchange.js';
import type { HttpError, Issue } from '../../core/http/http-error.js';
import { essenceOf, matchingMedia, parametersOf } from '../../core/model/media-type.js';
import type { Media, Operation } from '../../core/model/operation.js';
import { isPromise, isUint8Array } from '../../core/values.js';
import type { Setup } from '../setup.js';
import { FORM } from '../text/form.js';
import { issueOf } from '../unreadable.js';
import { DeclaredBody } from './declared-body.js';
import type { BodyFormat } from './formats/format.js';
import { readsAsMergePatch } from './merge-patch.js';
import { hasBody, keptBytes, wasRead } from './receive/host-parser.js';
import { startOf } from './receive/stream.js';
import { unsupportedType } from './unsupported-type.js';

/** What RFC 9110 lets a server assume of a body without a `Content-Type`. */
const UNLABELLED = 'application/octet-stream';

/** Reads one operation's request body into `context.body`. */
export class BodyReader {
  readonly #required: boolean;
  readonly #content: readonly Media[];
  readonly #anything: Media;
  readonly #declared = new Map<Media, DeclaredBody>();
  readonly #patches = new Map<Media, DeclaredBody>();
  // Nearly every request to an operation has the same header as the one before.
  #lastHeader: string | undefined;
  #lastFormat: BodyFormat | undefined;

  constructor(
    private readonly operation: Operation,
    private readonly setup: Setup,
  ) {
    const { requestBody, where } = operation;
    const range = '*/*';
    this.#anything = {
      where,
      type: range,
      declaredAs: range,
      encoding: new Map(),
      examples: new Map(),
    };
    this.#content = requestBody?.content.length ? requestBody.content : [this.#anything];
    this.#required = requestBody?.required === true && setup.mode.requests !== false;
  }

  compile(): void {
    for (const media of this.#content) this.#declaredAs(media, media.type);
  }

  /** Calls `done` once the body is in the context, or what is wrong with it in `issues`. */
  read<T>(exchange: Exchange, issues: Issue[], done: () => T): T | Promise<Awaited<T>> {
    const { req } = exchange;
    // Later on, `req.body` may hold the checked value.
    if (wasRead(req)) exchange.bodyBytes = keptBytes(req);
    // Proxies and some clients send no body as one empty chunk, which only waiting can tell.
    const mayBeEmpty = req.headers['content-length'] === undefined && req.readableLength === 0;
    if (!mayBeEmpty || !hasBody(req) || wasRead(req)) return this.#read(exchange, issues, done);
    return startOf(req).then(() => this.#read(exchange, issues, done)) as Promise<Awaited<T>>;
  }

  #read<T>(exchange: Exchange, issues: Issue[], done: () => T): T | Promise<Awaited<T>> {
    const header = exchange.req.headers['content-type'] ?? UNLABELLED;
    if (!hasBody(exchange.req) && !this.#takesEmptyForm(header)) {
      this.#noteAbsence(issues);
      return done();
    }
    if (this.setup.mode.body === 'unread') {
      if (!this.match(header)) throw this.#unsupported(header);
      if (wasRead(exchange.req)) exchange.context.body = exchange.req.body;
      return done();
    }
    const format = this.#formatFor(header);
    const failed = (thrown: unknown) => {
      issues.push(issueOf(thrown, 'body'));
      return done();
    };
    const received = (sent: unknown) => {
      try {
        this.#take(exchange, format, sent, header, issues);
      } catch (thrown) {
        return failed(thrown);
      }
      return done();
    };
    let sent: unknown;
    try {
      sent = hasBody(exchange.req) ? format.receive(exchange) : '';
    } catch (thrown) {
      return failed(thrown);
    }
    if (!isPromise(sent)) return received(sent);
    return sent.then(received, failed) as Promise<Awaited<T>>;
  }

  /** The entry of `content` that describes a `Content-Type`, if any does. */
  match(header: string): DeclaredBody | undefined {
    const lenient = this.setup.mode.requests === false ? this.#anything : undefined;
    const [first, ...others] = matchingMedia(this.#content, header);
    // To guess at a parameter that was left out would be to guess at the schema.
    const isUnclear = !lenient && others.some(({ schema }) => schema !== first?.schema);
    const media = isUnclear ? undefined : (first ?? lenient);
    return media && this.#declaredAs(media, essenceOf(header));
  }

  #declaredAs(media: Media, type: string): DeclaredBody {
    const { setup } = this;
    const isPatch = readsAsMergePatch(this.operation, media, type);
    const known = isPatch ? this.#patches : this.#declared;
    const declared =
      known.get(media) ??
      new DeclaredBody(
        media,
        isPatch ? { ...setup, mode: { ...setup.mode, defaults: false } } : setup,
      );
    known.set(media, declared);
    return declared;
  }

  #take(exchange: Exchange, format: BodyFormat, sent: unknown, header: string, issues: Issue[]) {
    const { context } = exchange;
    const isEmpty = sent === '' || (isUint8Array(sent) && sent.length === 0);
    const value = isEmpty && !this.#takesEmptyForm(header) ? undefined : format.parse(sent);
    if (value === undefined) return this.#noteAbsence(issues);
    exchange.rawBody = () => format.asSent(sent);
    context.body = format.check ? format.check(value, context, issues, sent) : value;
  }

  /** A form with no fields has no bytes, and is a body all the same. */
  #takesEmptyForm(header: string): boolean {
    return this.#required && essenceOf(header) === FORM && this.match(header) !== undefined;
  }

  #noteAbsence(issues: Issue[]): void {
    if (this.#required)
      issues.push({ in: 'body', path: '', code: 'required', message: 'is required' });
  }

  #formatFor(header: string): BodyFormat {
    if (header === this.#lastHeader && this.#lastFormat) return this.#lastFormat;
    const charset = parametersOf(header).get('charset') || undefined;
    const format = this.match(header)?.formatFor(essenceOf(header), charset);
    if (!format) throw this.#unsupported(header);
    this.#lastHeader = header;
    this.#lastFormat = format;
    return format;
  }

  #unsupported(header: string): HttpError {
    return unsupportedType(header, this.match(header) !== undefined, this.#content, this.setup);
  }
}
