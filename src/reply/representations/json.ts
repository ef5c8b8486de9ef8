import type { Exchange } from '../../core/http/exchange.js';
import { fromJson, toJson } from '../../core/json/index.js';
import { startsAsJson } from '../../core/json/text.js';
import { isRange } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import { describesOnlyStructure } from '../../core/model/schema/implied-types.js';
import type { Schema } from '../../core/model/schema/index.js';
import { itemSchemaOf } from '../../core/model/schema/members.js';
import { admits } from '../../core/model/schema/types.js';
import { type BodyKind, bytesOf } from '../body-kind.js';
import { inflate, rewriteBytes } from '../encoded/bytes.js';
import type { Concealer, Filter, ReplyEnforcer } from '../enforcer.js';
import type { CurrentRequest } from '../engine.js';
import { wrapJson } from '../envelope/index.js';
import { collectWhole, fairly, jsonChunks } from '../stream/chunks.js';
import { openSource } from '../stream/source.js';
import { startStream } from '../stream/start.js';
import { uncheckedJson } from '../unchecked-json.js';
import { QuickWriter } from './quick-writer.js';
import {
  FIRST_CHUNK_WAIT,
  inUtf8,
  type Representation,
  type UnencodedReply,
} from './representation.js';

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
    private readonly enforcer: ReplyEnforcer,
    private readonly hasEnvelope: boolean,
    fallback: Concealer | undefined,
  ) {
    const { schema, type, declaredAs } = media;
    this.#contentType = inUtf8(isRange(type) ? 'application/json' : declaredAs);
    const isDescribed = schema && saysAnything(schema);
    this.#filter = isDescribed ? enforcer.filterFor(schema, { statusKey, media }) : fallback;
    this.#conceal = isDescribed ? enforcer.concealerFor(schema) : fallback;
    this.#writeDays = enforcer.schemas.dayWriter(schema);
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
  encodeValue(value: unknown, status: number, request: CurrentRequest): string {
    const filter = this.#filter ?? this.#writeDays;
    const json =
      this.#quickWriter?.write(value) ??
      (filter ? toJson(filter(value, request)) : uncheckedJson(value));
    return this.hasEnvelope ? wrapJson(json, status) : json;
  }

  encode(reply: UnencodedReply, exchange: Exchange) {
    const { kind, body, status } = reply;
    if (kind === 'text' && reply.isLabelled && isEncoded(body as string, this.media)) {
      return this.#recode(Buffer.from(body as string), reply, exchange);
    }
    if (kind === 'value' || kind === 'text') return this.encodeValue(body, status, exchange);
    if (kind === 'bytes') return this.#recode(bytesOf(body as Uint8Array), reply, exchange);
    const takesList = admits(this.media.schema ?? {}, 'array');
    const source = openSource(body);
    const writeDays = this.enforcer.schemas.dayWriter(itemSchemaOf(this.media.schema ?? {}));
    const chunks = jsonChunks(fairly(source), kind === 'byteStream' || !takesList, writeDays);
    if (this.#isUntouched) return startStream(source, chunks, FIRST_CHUNK_WAIT.other);
    // A schema speaks of the whole, so the whole is needed before any of it may leave.
    return collectWhole(source, chunks, exchange.signal).then((bytes) =>
      this.#recode(bytes, reply, exchange),
    );
  }

  get #isUntouched(): boolean {
    return !this.#filter && !this.hasEnvelope;
  }

  /** JSON that the handler has encoded by itself. */
  #recode(bytes: Buffer, { status, headers }: UnencodedReply, exchange: Exchange): string | Buffer {
    if (this.#isUntouched && this.enforcer.mode.responses === 'off') return bytes;
    let value: unknown;
    try {
      value = fromJson(new TextDecoder().decode(inflate(bytes, headers['content-encoding'])));
    } catch {
      this.enforcer.report(exchange, 'its body is not JSON');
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
