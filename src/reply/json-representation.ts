import type { Exchange } from '../core/http/exchange.js';
import { fromJson, toJson } from '../core/json.js';
import { startsAsJson } from '../core/json-text.js';
import { isRange } from '../core/model/media-type.js';
import type { Media } from '../core/model/operation.js';
import type { Schema } from '../core/model/schema.js';
import { itemSchemaOf } from '../core/model/schema-members.js';
import { describesOnlyStructure } from '../core/model/schema-shape.js';
import { admits } from '../core/model/schema-types.js';
import { type BodyKind, bytesOf } from './body-kind.js';
import { inflate, rewriteBytes } from './encoded-body.js';
import type { Occasion } from './engine.js';
import { wrapJson } from './envelope.js';
import type { Concealer, Filter, Judge } from './judge.js';
import { QuickWriter } from './quick-writer.js';
import { type Draft, inUtf8, PATIENCE, type Representation } from './representation.js';
import { collectWhole, fairly, jsonChunks } from './stream/chunks.js';
import { openSource } from './stream/source.js';
import { startStream } from './stream/start.js';
import { uncheckedJson } from './unchecked-json.js';

const ANNOTATIONS = new Set(['where', 'name', 'title', 'description', 'examples', 'deprecated']);

export class JsonRepresentation implements Representation {
  readonly #filter: Filter | undefined;
  readonly #conceal: Concealer | undefined;
  readonly #writeDays: Filter | undefined;
  readonly #quickWriter: QuickWriter | undefined;
  readonly #contentType: string;

  constructor(
    readonly media: Media,
    statusKey: string,
    private readonly judge: Judge,
    private readonly hasEnvelope: boolean,
    fallback: Concealer | undefined,
  ) {
    const { schema, type, declaredAs } = media;
    this.#contentType = inUtf8(isRange(type) ? 'application/json' : declaredAs);
    const isDescribed = schema && saysAnything(schema);
    this.#filter = isDescribed ? judge.filterFor(schema, { statusKey, media }) : fallback;
    this.#conceal = isDescribed ? judge.concealerFor(schema) : fallback;
    this.#writeDays = judge.schemas.dayWriter(schema);
    const compileWriter = this.#filter?.compileWriter;
    this.#quickWriter = compileWriter && new QuickWriter(compileWriter);
  }

  contentType(): string {
    return this.#contentType;
  }

  suits(kind: BodyKind): boolean {
    const { schema = {}, type } = this.media;
    if (kind !== 'text') return kind === 'value';
    // Under a range, text goes as text, unless it would thereby slip past a schema for JSON.
    return isRange(type) ? !admits(schema, 'string') : admits(schema, 'string');
  }

  /** The whole of the usual reply: a value, checked and written. */
  encodeValue(value: unknown, status: number, occasion: Occasion): string {
    const filter = this.#filter ?? this.#writeDays;
    const json =
      this.#quickWriter?.write(value) ??
      (filter ? toJson(filter(value, occasion)) : uncheckedJson(value));
    return this.hasEnvelope ? wrapJson(json, status) : json;
  }

  encode(draft: Draft, exchange: Exchange) {
    const { kind, body, status } = draft;
    if (kind === 'text' && draft.isLabelled && isEncoded(body as string, this.media)) {
      return this.#recode(Buffer.from(body as string), draft, exchange);
    }
    if (kind === 'value' || kind === 'text') return this.encodeValue(body, status, exchange);
    if (kind === 'bytes') return this.#recode(bytesOf(body as Uint8Array), draft, exchange);
    const takesList = admits(this.media.schema ?? {}, 'array');
    const source = openSource(body);
    const writeDays = this.judge.schemas.dayWriter(itemSchemaOf(this.media.schema ?? {}));
    const chunks = jsonChunks(fairly(source), kind === 'byteStream' || !takesList, writeDays);
    if (this.#isUntouched) return startStream(source, chunks, PATIENCE.other);
    // A schema speaks of the whole, so the whole is needed before any of it may leave.
    return collectWhole(source, chunks, exchange.signal).then((bytes) =>
      this.#recode(bytes, draft, exchange),
    );
  }

  get #isUntouched(): boolean {
    return !this.#filter && !this.hasEnvelope;
  }

  /** JSON that the handler has encoded by itself. */
  #recode(bytes: Buffer, { status, headers }: Draft, exchange: Exchange): string | Buffer {
    if (this.#isUntouched && this.judge.mode.responses === 'off') return bytes;
    let value: unknown;
    try {
      value = fromJson(new TextDecoder().decode(inflate(bytes, headers['content-encoding'])));
    } catch {
      this.judge.report(exchange, 'its body is not JSON');
      return this.#conceal ? rewriteBytes(bytes, headers, this.#conceal) : bytes;
    }
    if (this.#isUntouched) return bytes;
    delete headers['content-encoding'];
    return this.encodeValue(value, status, exchange);
  }
}

/** `{}` and the like admit everything, and a file is no JSON value. */
function saysAnything(schema: Schema): boolean {
  return schema.format !== 'binary' && Object.keys(schema).some((key) => !ANNOTATIONS.has(key));
}

/** Whether text with a JSON label cannot be meant as a JSON string, and so is JSON already. */
function isEncoded(text: string, { schema = {} }: Media): boolean {
  return !admits(schema, 'string') || (describesOnlyStructure(schema) && startsAsJson(text));
}
