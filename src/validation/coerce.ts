import type { Schema } from '../core/model/schema.js';
import { isPlainObject } from '../core/values.js';
import { parseJson } from '../request/text/json.js';
import { type Outline, Outlines } from '../request/text/outline.js';
import { bestReading, Ready, type Text, type Typing, typed } from '../request/text/typed.js';
import { issueOf, Unreadable } from '../request/unreadable.js';
import type { Schemas } from '../schema/index.js';
import { TooDeep, toJsonValue } from '../schema/json-value/index.js';

/** `api.validate`, which under `coerce` first gives text its types as a query's are given. */
export function coercingValidator(
  schemas: Schemas,
  components: ReadonlyMap<string, Schema>,
  bigIntegers: boolean,
): Schemas['validate'] {
  const typing: Typing = {
    outlines: new Outlines(),
    lastWins: false,
    bigIntegers,
    fits: (schema, value) => schemas.fits(schema, value, 'plain'),
  };
  return (name, given, options) => {
    const schema = options?.coerce && components.get(name);
    let value = given;
    try {
      if (schema) value = coerced(toJsonValue(given), typing.outlines.of(schema), typing);
    } catch (thrown) {
      // A value that is too deep is refused below.
      if (!(thrown instanceof TooDeep)) {
        return { valid: false, value: given, errors: [issueOf(thrown, 'body')] };
      }
    }
    return schemas.validate(name, value, options);
  };
}

function coerced(value: unknown, whole: Outline, typing: Typing): unknown {
  return bestReading(whole, typing, (outline) =>
    typed(asText(value, outline, typing), outline, typing),
  );
}

/** A value that has a type already keeps it. So does whatever the schema gives none. */
function asText(value: unknown, outline: Outline, typing: Typing): Text {
  if (outline.isUntyped) return new Ready(value);
  if (typeof value === 'string') {
    return outline.isStructured ? unpacked(value, outline, typing) : value;
  }
  if (Array.isArray(value) && outline.takesList) {
    return value.map((item, index) => asText(item, outline.item(index), typing));
  }
  if (!isPlainObject(value) || !outline.takesRecord) return new Ready(value, true);
  return new Map(
    Object.entries(value).map(([name, member]) => [
      name,
      asText(member, outline.property(name), typing),
    ]),
  );
}

/** One flag or variable holds a list with commas between, or any structure as JSON. */
function unpacked(text: string, outline: Outline, { bigIntegers }: Typing): Text {
  try {
    if (/^\s*[[{]/.test(text)) return new Ready(parseJson(text, outline, bigIntegers), true);
  } catch (thrown) {
    if (!(thrown instanceof Unreadable)) throw thrown;
    // A list may begin with a bracket and be no JSON, as `[::1]:80,[::1]:81` does.
    if (thrown.code !== 'malformed') return new Ready(text);
  }
  if (!outline.takesList) return text;
  if (text === '') return outline.takesNull ? new Ready(null) : [];
  return text.split(',').map((item) => item.trim());
}
