import { HttpError } from '../../../core/http/http-error.js';
import { isJsonType, matchMedia } from '../../../core/model/media-type.js';
import { isPromise } from '../../../core/values.js';
import type { BodyParser } from '../../options.js';
import { decodeBody, labelFor } from '../../text/decoding.js';
import { FORM } from '../../text/form.js';
import { Unreadable } from '../../unreadable.js';

/**
 * The entry of the `parsers` option for a media type; a range does not displace JSON or a form.
 * Its result may be a promise.
 */
export function customParser(
  parsers: ReadonlyMap<string, BodyParser>,
  mediaType: string,
  charset: string | undefined,
): ((bytes: Buffer) => unknown) | undefined {
  if (parsers.size === 0) return undefined;
  const entries = [...parsers].map(([key, parse]) => ({
    type: key.toLowerCase(),
    declaredAs: key,
    parse,
  }));
  const isBuiltIn =
    isJsonType(mediaType) || mediaType === FORM || mediaType.startsWith('multipart/');
  const usable = isBuiltIn ? entries.filter(({ type }) => type === mediaType) : entries;
  const parse = matchMedia(usable, mediaType)?.parse;
  if (!parse) return undefined;
  const label = labelFor(mediaType, charset);
  // A parser's own message may quote the body or name a file, so only an HttpError's gets out.
  const refuse = (error: unknown): never => {
    if (error instanceof HttpError || error instanceof Unreadable) throw error;
    throw new Unreadable(`is not valid ${mediaType}`);
  };
  return (bytes) => {
    try {
      const value = parse(bytes, { mediaType, text: () => decodeBody(bytes, label) });
      return isPromise(value) ? Promise.resolve(value).catch(refuse) : value;
    } catch (error) {
      return refuse(error);
    }
  };
}
