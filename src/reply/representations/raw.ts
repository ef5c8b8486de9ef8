import { encodingDeclaredIn } from '../../core/http/charset.js';
import type { Exchange } from '../../core/http/exchange.js';
import { closeness, essenceOf, isRange, parametersOf } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import { typesOf } from '../../core/model/schema/types.js';
import { isDate, isObject } from '../../core/values.js';
import { type BodyKind, bytesOf } from '../body-kind.js';
import { rewriteBytes } from '../encoded/bytes.js';
import { FORM, formText } from '../encoded/form.js';
import { createRewriters } from '../encoded/rewriters.js';
import { rewriteStream } from '../encoded/stream.js';
import type { Concealer, ReplyEnforcer } from '../enforcer.js';
import { fairly, rawChunks } from '../stream/chunks.js';
import { openSource } from '../stream/source.js';
import { startStream } from '../stream/start.js';
import { asScalar, compileTextCheck } from '../text-check.js';
import { FIRST_CHUNK_WAIT, inUtf8, type Representation } from './representation.js';

/** Any media type that the handler encodes by itself, from plain text to images; and forms. */
export function rawRepresentation(
  media: Media,
  statusKey: string,
  enforcer: ReplyEnforcer,
  fallback: Concealer | undefined,
): Representation {
  const checkText = createTextCheck(media, enforcer);
  const rewriterFor = createRewriters(media, statusKey, enforcer, fallback);
  const isForm = media.type === FORM;
  const writeDays = enforcer.schemas.dayWriter(media.schema);
  const formFilter =
    isForm && media.schema ? (enforcer.filterFor(media.schema) ?? writeDays) : fallback;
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
          : startStream(source, chunks, FIRST_CHUNK_WAIT.other);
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

/** Text is checked only against a schema for a single value: one for XML or CSV needs a parser. */
function createTextCheck({ schema }: Media, enforcer: ReplyEnforcer) {
  if (!schema || schema.format === 'binary' || enforcer.mode.responses === 'off') return undefined;
  const types = typesOf(schema);
  if (!types || types.has('object') || types.has('array')) return undefined;
  const check = compileTextCheck(schema, enforcer.schemas);
  return (text: string, exchange: Exchange): void => {
    const issues = check([text, asScalar(text)]);
    if (issues) enforcer.reportIssues(exchange, issues, schema.where);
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
