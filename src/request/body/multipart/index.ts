import type { UploadedFile } from '../../../core/http/context.js';
import type { Exchange } from '../../../core/http/exchange.js';
import { essenceOf, isJsonType, parametersOf } from '../../../core/model/media-type.js';
import type { Media } from '../../../core/model/operation.js';
import type { Check } from '../../check.js';
import type { Setup } from '../../setup.js';
import { asSent, decodeBody, labelFor } from '../../text/decoding.js';
import type { ExpectedType } from '../../text/expected-type.js';
import { formReader, isStyled, jsonField } from '../../text/form.js';
import { groupPairs, type Pair } from '../../text/pairs.js';
import { TypedValue, type Typing, typed } from '../../text/typed.js';
import { below } from '../../unreadable.js';
import { customParser } from '../formats/custom-parsers.js';
import type { BodyFormat } from '../formats/format.js';
import { bytesOf } from '../formats/in-memory.js';
import { asPairs, leftByHost, wasRead } from '../receive/host-parser.js';
import { chunksOf } from '../receive/stream.js';
import { partsFromMulter } from './multer.js';
import { partCheck } from './part-checks.js';
import { registerFile, withFiles, withPlaceholders } from './placeholders.js';
import { isList, type Part, receiveParts } from './receive.js';

const ROOM_FOR_BOUNDARIES = 1024 * 1024;

interface Received {
  readonly parts: readonly Part[];
  readonly pairs: readonly Pair[];
}

/** A form, or for a schema that is an array, a list of its parts. */
export function multipartFormat(
  media: Media,
  expected: ExpectedType,
  check: Check,
  setup: Setup,
): BodyFormat<Received> {
  const typing: Typing = {
    ...setup,
    fits: (one, value) => setup.fits(one, withPlaceholders(value)),
  };
  const readForm = formReader(media, typing);
  const checkPart = partCheck(media, setup);
  return {
    async receive(exchange) {
      const source = sourceOf(exchange, setup);
      const parts = await (Array.isArray(source)
        ? partsFromMulter(exchange, media, expected, setup)
        : receiveParts(exchange, source, media, expected, setup));
      const files: UploadedFile[] = [];
      const pairs: Pair[] = [];
      for (const part of parts) {
        const { name, content } = part;
        if (Buffer.isBuffer(content)) {
          pairs.push([name, await fieldOf(part, content, setup)]);
        } else {
          registerFile(content, files.push(content), part.expected);
          pairs.push([name, new TypedValue(content, true)]);
        }
      }
      exchange.context.files = files;
      return { parts, pairs: Array.isArray(source) ? joined(source, pairs) : pairs };
    },
    parse({ pairs }) {
      if (!isList(expected)) return readForm(pairs, asSent);
      // JSON is the default for an object, and a part need not say so.
      const items = pairs.map(([name, value], index) => {
        const item = expected.item(index);
        if (value instanceof TypedValue || !item.isStructured) return value;
        try {
          return jsonField(value, item, typing);
        } catch (thrown) {
          throw below(name, thrown);
        }
      });
      return typed(items, expected, typing);
    },
    asSent: ({ pairs }) =>
      groupPairs(
        pairs.map(([name, sent]) => [name, sent instanceof TypedValue ? sent.value : sent]),
      ),
    check(value, context, issues, { parts }) {
      const checked = withFiles(check(withPlaceholders(value), context, issues), value, expected);
      if (setup.mode.requests !== false) for (const part of parts) checkPart(part, context, issues);
      return checked;
    },
  };
}

/** The bytes; or the fields, if a host's own multipart parser has been there first. */
function sourceOf(exchange: Exchange, { settings }: Setup) {
  const { req } = exchange;
  const { bodyLimit, uploads } = settings;
  const total = bodyLimit + uploads.maxFiles * uploads.maxFileSize + ROOM_FOR_BOUNDARIES;
  if (!wasRead(req)) return chunksOf(exchange, total);
  const left = bytesOf(leftByHost(req, total));
  return Buffer.isBuffer(left) ? [left].values() : asPairs(left);
}

/** What a host has put in `req.body` under a file's name, such as its URL, stands for the file. */
function joined(fields: readonly Pair[], files: readonly Pair[]): Pair[] {
  const names = new Set(fields.map(([name]) => name));
  return [...fields, ...files.filter(([name]) => !names.has(name))];
}

async function fieldOf(part: Part, bytes: Buffer, setup: Setup): Promise<string | TypedValue> {
  const { name, headers, encoding, expected } = part;
  const charset = parametersOf(headers['content-type'] ?? '').get('charset') || undefined;
  const type = part.type ?? essenceOf(encoding?.contentType ?? '');
  const label = labelFor(type, charset);
  try {
    if (isStyled(encoding)) return decodeBody(bytes, label);
    const custom = !expected.isOnlyText && customParser(setup.settings.parsers, type, charset);
    if (custom) return new TypedValue(await custom(bytes), true);
    const text = decodeBody(bytes, label);
    return isJsonType(type) ? jsonField(text, part.expectedOfField, setup) : text;
  } catch (thrown) {
    throw below(name, thrown);
  }
}
