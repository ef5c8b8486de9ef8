import { encodingDeclaredIn } from '../core/http/charset.js';
import type { Exchange } from '../core/http/exchange.js';
import { closeness, essenceOf, isRange, parametersOf } from '../core/model/media-type.js';
import type { Media } from '../core/model/operation.js';
import { typesOf } from '../core/model/schema-types.js';
import { isDate, isObject } from '../core/values.js';
import { type BodyKind, bytesOf } from './body-kind.js';
import { rewriteBytes } from './encoded-body.js';
import { FORM, formText } from './form.js';
import type { Concealer, Judge } from './judge.js';
import { asScalar, checkReadings } from './readings.js';
import { inUtf8, PATIENCE, type Representation } from './representation.js';
import { createRewriters } from './rewriters.js';
import { fairly, rawChunks } from './stream/chunks.js';
import { rewriteStream } from './stream/rewrite.js';
import { openSource } from './stream/source.js';
import { startStream } from './stream/start.js';

/** Any media type that the handler encodes by itself, from plain text to images; and forms. */
export function rawRepresentation(
  media: Media,
  statusKey: string,
  judge: Judge,
  fallback: Concealer | undefined,
): Representation {
  const checkText = createTextCheck(media, judge);
  const rewriterFor = createRewriters(media, statusKey, judge, fallback);
  const isForm = media.type === FORM;
  const writeDays = judge.schemas.dayWriter(media.schema);
  const formFilter =
    isForm && media.schema ? (judge.filterFor(media.schema) ?? writeDays) : fallback;
  const canWrite = (value: unknown) =>
    isForm ? isObject(value) : typeof value !== 'object' || isDate(value);
  return {
    media,
    contentType: (kind) => contentTypeOf(media, kind),
    suits: (kind, body) => kind !== 'value' || (canWrite(body) && !isRange(media.type)),
    encode({ kind, body, headers }, exchange) {
      const contentType = String(headers['content-type']);
      const rewrite = rewriterFor?.(contentType, exchange);
      if (kind === 'items' || kind === 'byteStream') {
        const source = openSource(body);
        const chunks = rawChunks(fairly(source));
        return rewrite
          ? rewriteStream(source, chunks, headers, rewrite, exchange)
          : startStream(source, chunks, PATIENCE.other);
      }
      if (kind === 'bytes') {
        const given = bytesOf(body as Uint8Array);
        const bytes = rewrite ? rewriteBytes(given, headers, rewrite) : given;
        if (isUtf8Text(contentType) && !headers['content-encoding']) {
          checkText?.(bytes.toString(), exchange);
        }
        return bytes;
      }
      if (kind === 'value' && !canWrite(body)) {
        throw new TypeError(`A reply in ${contentType} needs text, bytes or a stream as its body`);
      }
      if (kind === 'value' && isForm) return formText(formFilter?.(body, exchange) ?? body);
      const given = isDate(body) ? String(writeDays?.(body) ?? body.toISOString()) : String(body);
      const text = rewrite ? String(rewrite(given)) : given;
      checkText?.(text, exchange);
      if (needsCharset(contentType, text)) headers['content-type'] = inUtf8(contentType);
      return text;
    },
  };
}

function contentTypeOf({ type, declaredAs }: Media, kind: BodyKind): string | undefined {
  if (!isRange(type)) return declaredAs;
  const usual = kind === 'text' || kind === 'value' ? ['text/plain'] : [];
  return [...usual, 'application/octet-stream', 'text/plain'].find(
    (candidate) => closeness(type, candidate) > 0,
  );
}

/** Text is judged only by a schema for a single value: one for XML or CSV needs a parser. */
function createTextCheck({ schema }: Media, judge: Judge) {
  if (!schema || schema.format === 'binary' || judge.mode.responses === 'off') return undefined;
  const types = typesOf(schema);
  if (!types || types.has('object') || types.has('array')) return undefined;
  const check = checkReadings(schema, judge.schemas);
  return (text: string, exchange: Exchange): void => {
    const issues = check([text, asScalar(text)]);
    if (issues) judge.reportIssues(exchange, issues, schema.where);
  };
}

/** Without a `charset`, a client would believe an XML declaration that names another. */
function needsCharset(contentType: string, text: string): boolean {
  if (/^text\/|charset=/i.test(contentType)) return true;
  return !/^utf-?8$/i.test(encodingDeclaredIn(text) ?? 'utf-8');
}

function isUtf8Text(contentType: string): boolean {
  const charset = parametersOf(contentType).get('charset') ?? 'utf-8';
  return essenceOf(contentType).startsWith('text/') && /^utf-?8$/i.test(charset);
}
