import type { Exchange } from '../../core/http/exchange.js';
import { isRange } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';
import { type SequenceKind, sequenceKindOf } from '../../core/model/sequences.js';
import { lazy } from '../../core/values.js';
import { type Check, checkOf } from '../check.js';
import type { Setup } from '../setup.js';
import { labelFor } from '../text/decoding.js';
import type { ExpectedType } from '../text/expected-type.js';
import { type FormReader, formReader } from '../text/form.js';
import { assertShallow } from '../text/json.js';
import { bodySyntaxOf } from './body-syntax.js';
import { withBase64Fields } from './formats/base64-fields.js';
import { checkSize } from './formats/binary.js';
import { customParser } from './formats/custom-parsers.js';
import { goesToFile, wholeFileFormat } from './formats/file.js';
import type { BodyFormat, Parsing } from './formats/format.js';
import {
  bytesOf,
  bytesParsing,
  formParsing,
  fromText,
  jsonParsing,
  textParsing,
} from './formats/in-memory.js';
import { parseSequence } from './formats/sequences.js';
import { multipartFormat } from './multipart/index.js';
import { leftByHost, wasRead } from './receive/host-parser.js';
import { readBytes } from './receive/stream.js';
import { isRejected } from './unparsed.js';
import { wholeSchemaOf } from './whole-schema.js';

/** One entry of a request body's `content`. What it compiles serves every type that it matches. */
export class DeclaredBody {
  readonly expected: ExpectedType;
  private readonly check: Check;
  readonly #readForm: () => FormReader;
  readonly #multipart: () => BodyFormat;

  constructor(
    private readonly media: Media,
    private readonly setup: Setup,
  ) {
    const schema = wholeSchemaOf(media);
    const check: Check = schema ? checkOf(schema, 'body', setup) : (value) => value;
    this.expected = setup.expectedTypes.of(schema);
    this.check = withBase64Fields(check, this.expected, setup);
    this.#readForm = lazy(() => formReader(media, setup));
    this.#multipart = lazy(() => multipartFormat(media, this.expected, this.check, setup));
  }

  /** `undefined` for a body that is refused because it would get past its schema unread. */
  formatFor(type: string, charset: string | undefined): BodyFormat | undefined {
    const { media, expected, setup } = this;
    if (isRejected(media, type, setup)) return undefined;
    const custom = customParser(setup.settings.parsers, type, charset);
    if (custom) return this.#custom(custom);
    const syntax = bodySyntaxOf(media, type, expected);
    if (syntax === 'bytes') return this.#bytes(type);
    const label = labelFor(type, charset);
    switch (syntax) {
      case 'json':
        return this.#checked(jsonParsing(label, expected, setup));
      case 'form':
        return this.#checked(formParsing(label, this.#readForm()));
      case 'multipart':
        return this.#multipart();
      case 'sequence': {
        const kind = sequenceKindOf(type) as SequenceKind;
        const { list, check } = this.#sequence();
        const parse = fromText(label, (text) => parseSequence(text, kind, list, setup.bigIntegers));
        return { receive: this.#receive, parse, asSent: parse, check };
      }
      case 'text':
        return this.#checked(textParsing(label, expected, setup));
      case 'unparsed':
        if (isRange(media.type) && setup.mode.requests !== false) return undefined;
        if (!type.startsWith('text/')) return this.#bytes(type);
        return { ...textParsing(label, expected, setup), receive: this.#receive };
    }
  }

  readonly #receive = (exchange: Exchange): unknown => {
    const limit = this.setup.settings.bodyLimit;
    return wasRead(exchange.req) ? leftByHost(exchange.req, limit) : readBytes(exchange, limit);
  };

  readonly #sequence = lazy(() => {
    const { expected, check, setup } = this;
    if (expected.takesArray || expected.isUntyped) return { list: expected, check };
    // Before `itemSchema`, documents put the schema of one item in `schema`.
    const list: Schema = { type: ['array'], items: expected.schema };
    return { list: setup.expectedTypes.of(list), check: checkOf(list, 'body', setup) };
  });

  #checked({ parse, asSent }: Parsing): BodyFormat {
    return { receive: this.#receive, parse, asSent, check: this.check };
  }

  #bytes(type: string): BodyFormat {
    const { expected, setup } = this;
    if (goesToFile(type, setup.settings)) return wholeFileFormat(type, expected, setup);
    return {
      ...bytesParsing,
      receive: this.#receive,
      check: (bytes, context, issues) => {
        // A host's own parser may have made a value of them.
        if (!Buffer.isBuffer(bytes)) return this.check(bytes, context, issues);
        if (setup.mode.requests !== false) checkSize(bytes.length, expected, '', issues);
        return bytes;
      },
    };
  }

  #custom(parse: (bytes: Buffer) => unknown): BodyFormat {
    const format: BodyFormat<{ sent: unknown; value: unknown }> = {
      receive: async (exchange) => {
        const sent = bytesOf(await this.#receive(exchange));
        if (!Buffer.isBuffer(sent)) return { sent, value: sent };
        return { sent, value: sent.length > 0 ? await parse(sent) : undefined };
      },
      parse({ value }) {
        assertShallow(value);
        return value;
      },
      asSent: ({ sent }) => sent,
      check: this.check,
    };
    return format;
  }
}
