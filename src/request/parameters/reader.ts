import type { Exchange } from '../../core/http/exchange.js';
import type { Issue } from '../../core/http/http-error.js';
import { isJsonType } from '../../core/model/media-type.js';
import type { Media, Parameter } from '../../core/model/operation.js';
import { isPromise, type JsonObject, setOwn } from '../../core/values.js';
import { customParser } from '../body/formats/custom-parsers.js';
import type { Setup } from '../setup.js';
import { type Decode, decodeForm } from '../text/decoding.js';
import { type Field, fieldValue, styledField } from '../text/fields.js';
import { FORM, formReader } from '../text/form.js';
import { parseJson } from '../text/json.js';
import { type Pair, splitPairs } from '../text/pairs.js';
import { type Layout, styledReader, type ValueReader } from '../text/styles.js';
import { TypedValue, typed } from '../text/typed.js';
import { below, issueOf } from '../unreadable.js';

/** Gives the typed values of one location by declared name. What it cannot read is an issue. */
export type LocationReader = (exchange: Exchange, issues: Issue[]) => JsonObject;

/** Reads a parameter that comes as one piece of text. */
export function valueReader(
  parameter: Parameter,
  layout: Omit<Layout, 'explode'>,
  setup: Setup,
): ValueReader {
  if (!parameter.content) return styledReader(parameter, layout, setup);
  const parse = contentParser(parameter.content, setup);
  const expected = setup.expectedTypes.of(parameter.schema);
  return (text) => typed(parse(layout.decode(text)), expected, setup);
}

/** The field for a parameter that comes as name-value pairs. */
export function parameterField(parameter: Parameter, setup: Setup): Field {
  const { name, schema, content, style, explode } = parameter;
  const field = styledField(name, setup.expectedTypes.of(schema), style, explode);
  if (!content) return field;
  const parse = contentParser(content, setup);
  return { ...field, takesBrackets: false, spreads: false, parse, isWhole: true };
}

export function readField(
  field: Field,
  pairs: readonly Pair[],
  decode: Decode,
  setup: Setup,
  location: Issue['in'],
  values: JsonObject,
  issues: Issue[],
): void {
  try {
    setOwn(values, field.name, fieldValue(field, pairs, decode, setup));
  } catch (thrown) {
    issues.push(issueOf(below(field.name, thrown), location));
  }
}

function contentParser(media: Media, setup: Setup): (text: string) => string | TypedValue {
  const custom = customParser(setup.settings.parsers, media.type, 'utf-8');
  if (custom) {
    return (text) => {
      const value = custom(Buffer.from(text));
      if (!isPromise(value)) return new TypedValue(value);
      value.then(undefined, () => {});
      throw new Error(`The parser of ${media.type} reads a parameter, so it must not be async`);
    };
  }
  if (isJsonType(media.type)) {
    const expected = setup.expectedTypes.of(media.schema);
    return (text) => new TypedValue(parseJson(text, expected, setup.bigIntegers));
  }
  if (media.type !== FORM) return (text) => text;
  const read = formReader(media, setup);
  return (text) => new TypedValue(read(splitPairs(text, decodeForm), decodeForm));
}
