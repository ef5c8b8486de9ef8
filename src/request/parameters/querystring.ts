import type { Parameter } from '../../core/model/operation.js';
import type { Schema } from '../../core/model/schema/index.js';
import { type JsonObject, setOwn } from '../../core/values.js';
import type { Setup } from '../setup.js';
import { decodeForm, decodePercent } from '../text/decoding.js';
import { FORM, formReader } from '../text/form.js';
import { splitPairs } from '../text/pairs.js';
import { atCommas } from '../text/styles.js';
import { below, issueOf, pointerTo } from '../unreadable.js';
import { decodeLoosely } from './query.js';
import { type LocationReader, valueReader } from './reader.js';

/** The schema of `context.query` itself, where the whole query is one form. */
export function wholeQuerySchema(parameter: Parameter | undefined): Schema | undefined {
  const isForm = parameter?.in === 'querystring' && parameter.content?.type === FORM;
  return isForm ? parameter.schema : undefined;
}

/** OpenAPI 3.2's `in: querystring`. A form gives its fields; any other value has the parameter's name. */
export function querystringReader(
  parameter: Parameter,
  reserved: ReadonlySet<string>,
  setup: Setup,
): LocationReader {
  const { name, content, required } = parameter;
  const readForm = content?.type === FORM ? formReader(content, setup) : undefined;
  const readValue = valueReader(parameter, { split: atCommas, decode: decodePercent }, setup);
  const isReserved = (piece: string) => reserved.has(decodeLoosely(piece.replace(/=.*/s, '')));

  return ({ search }, issues) => {
    const pieces = search.split('&').filter((piece) => !isReserved(piece));
    const text = pieces.join('&');
    const values: JsonObject = {};
    try {
      if (readForm ? pieces.every((piece) => piece === '') : text === '') {
        if (readForm && required && setup.mode.requests !== false) {
          issues.push({
            in: 'query',
            path: pointerTo(name),
            code: 'required',
            message: 'is required',
          });
        }
      } else if (readForm) {
        return readForm(splitPairs(text, decodeForm), decodeForm) as JsonObject;
      } else {
        setOwn(values, name, readValue(text));
      }
    } catch (thrown) {
      issues.push(issueOf(readForm ? thrown : below(name, thrown), 'query'));
    }
    return values;
  };
}
