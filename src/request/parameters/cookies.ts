import { cookiePairs } from '../../core/http/cookies.js';
import type { Parameter } from '../../core/model/operation.js';
import { decodeLeniently } from '../../core/model/path-template.js';
import type { JsonObject } from '../../core/values.js';
import type { Setup } from '../setup.js';
import { asSent, decodePercent } from '../text/decoding.js';
import { FieldIndex } from '../text/fields.js';
import type { Pair } from '../text/pairs.js';
import { type LocationReader, parameterField, readField } from './reader.js';

/** `style: form` is percent-encoded and `style: cookie` is not. A plus is a plus in both. */
export function cookieReader(parameters: readonly Parameter[], setup: Setup): LocationReader {
  const index = new FieldIndex(parameters.map((parameter) => parameterField(parameter, setup)));
  const isForm = (position: number) => parameters[position]?.style !== 'cookie';

  /** RFC 6570 writes an exploded form into one cookie, as `a=1&a=2`. */
  function unpack([name, value]: [string, string]): Pair[] {
    const position = index.owner(name);
    const field = index.fields[position];
    const isExploded = field?.explode && !field.isWhole && field.expected.isStructured;
    if (!isExploded || !isForm(position)) return [[name, value]];
    return `${name}=${value}`.split(/&(?=[^&=]+=)/).map((piece) => {
      const equals = piece.indexOf('=');
      return [decodeLeniently(piece.slice(0, equals)), piece.slice(equals + 1)];
    });
  }

  return ({ req }, issues) => {
    const values: JsonObject = {};
    const sorted = index.sort(cookiePairs(req.headers.cookie).flatMap(unpack), []);
    for (const [position, field] of index.fields.entries()) {
      const pairs = sorted[position];
      const decode = isForm(position) ? decodePercent : asSent;
      if (pairs) readField(field, pairs, decode, setup, 'cookie', values, issues);
    }
    return values;
  };
}
