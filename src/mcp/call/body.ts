import { randomUUID } from 'node:crypto';
import { toJson } from '../../core/json/index.js';
import { essenceOf, isJsonType, isRange } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';
import { isObject } from '../../core/values.js';
import { isStyled } from '../../request/text/form.js';
import { below, Unreadable } from '../../request/unreadable.js';
import { type BodyMedia, expectedTypes } from '../tools/media.js';
import { joinPairs, type Pair, percentEncode, styledPairs, textOf } from './styles.js';

export interface Body {
  readonly bytes: Buffer;
  readonly contentType: string;
}

/** The argument `body` as an HTTP client would have sent it. */
export function bodyOf(value: unknown, { format, media, contentType }: BodyMedia): Body {
  if (format === 'multipart') return multipartOf(value, media, contentType);
  if (format === 'bytes') return { bytes: fromBase64(value), contentType };
  if (format === 'json') return { bytes: Buffer.from(toJson(value)), contentType };
  if (format === 'form')
    return { bytes: Buffer.from(joinPairs(formPairs(value, media))), contentType };
  if (typeof value === 'object') throw new Unreadable('must be a string');
  return { bytes: Buffer.from(textOf(value)), contentType };
}

export function formPairs(form: unknown, media: Media): Pair[] {
  return eachField(form, (name, value): Pair[] => {
    const encoding = media.encoding.get(name);
    if (isStyled(encoding)) {
      const style = encoding?.style ?? 'form';
      return styledPairs(value, { name, style, explode: encoding?.explode ?? style === 'form' });
    }
    // Only JSON keeps an empty list or a null, so it is used wherever a form is read so.
    const expected = expectedTypes.of(media.schema).property(name);
    const takesJson = expected.takesObject || (expected.takesArray && !expected.item().takesText);
    const isJson = isJsonType(essenceOf(encoding?.contentType ?? ''));
    if (isJson || (typeof value === 'object' && takesJson && !expected.takesText)) {
      return [[name, percentEncode(toJson(value))]];
    }
    return styledPairs(value, {
      name,
      style: isObject(value) ? 'deepObject' : 'form',
      explode: true,
    });
  });
}

function multipartOf(form: unknown, media: Media, type: string): Body {
  const boundary = randomUUID();
  const parts = eachField(form, (name, value) => {
    const field = expectedTypes.of(media.schema).property(name);
    const expected = Array.isArray(value) ? field.item() : field;
    const listed = media.encoding.get(name)?.contentType?.split(',').map(essenceOf);
    const declared = listed?.find((one) => one !== '' && !isRange(one));
    const quoted = `"${name.replace(/["\r\n]/g, encodeURIComponent)}"`;
    const part = (content: Buffer | string, contentType: string, file = '') => [
      Buffer.from(`--${boundary}\r\nContent-Disposition: form-data; name=${quoted}${file}\r\n`),
      Buffer.from(`Content-Type: ${contentType}\r\n\r\n`),
      Buffer.from(content),
      Buffer.from('\r\n'),
    ];
    return [value].flat().flatMap((item) => {
      if (expected.isBinary) {
        return part(
          fromBase64(item),
          declared ?? 'application/octet-stream',
          `; filename=${quoted}`,
        );
      }
      const isJson = typeof item === 'object' || isJsonType(declared ?? '');
      if (isJson) return part(toJson(item), declared ?? 'application/json');
      return part(textOf(item), declared ?? 'text/plain');
    });
  });
  const bytes = Buffer.concat([...parts, Buffer.from(`--${boundary}--\r\n`)]);
  return { bytes, contentType: `${type}; boundary=${boundary}` };
}

function eachField<T>(form: unknown, write: (name: string, value: unknown) => T[]): T[] {
  if (!isObject(form)) throw new Unreadable('must be an object');
  return Object.entries(form).flatMap(([name, value]) => {
    try {
      return value === null ? [] : write(name, value);
    } catch (thrown) {
      throw below(name, thrown);
    }
  });
}

function fromBase64(value: unknown): Buffer {
  // Node would skip what is not base64, and give other bytes than were meant.
  if (typeof value !== 'string' || !/^[\w+/-]*={0,2}$/.test(value))
    throw new Unreadable('must be base64');
  return Buffer.from(value, 'base64');
}
