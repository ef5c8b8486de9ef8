import type { Schema } from '../core/model/schema/index.js';
import { isPlainObject } from '../core/values.js';
import type { ExpectedType } from '../request/text/expected-type.js';
import { ExpectedTypeCache } from '../request/text/expected-type-cache.js';
import { parseJson } from '../request/text/json.js';
import { firstThatFits, type Text, TypedValue, type Typing, typed } from '../request/text/typed.js';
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
    expectedTypes: new ExpectedTypeCache(),
    lastWins: false,
    bigIntegers,
    fits: (schema, value) => schemas.fits(schema, value, 'plain'),
  };
  return (name, given, options) => {
    const schema = options?.coerce && components.get(name);
    let value = given;
    try {
      if (schema) value = coerced(toJsonValue(given), typing.expectedTypes.of(schema), typing);
    } catch (thrown) {
      // A value that is too deep is refused below.
      if (!(thrown instanceof TooDeep)) {
        return { valid: false, value: given, errors: [issueOf(thrown, 'body')] };
      }
    }
    return schemas.validate(name, value, options);
  };
}

function coerced(value: unknown, whole: ExpectedType, typing: Typing): unknown {
  return firstThatFits(whole, typing, (expected) =>
    typed(asText(value, expected, typing), expected, typing),
  );
}

/** A value that has a type already keeps it. So does whatever the schema gives none. */
function asText(value: unknown, expected: ExpectedType, typing: Typing): Text {
  if (expected.isUntyped) return new TypedValue(value);
  if (typeof value === 'string') {
    return expected.isStructured ? unpacked(value, expected, typing) : value;
  }
  if (Array.isArray(value) && expected.takesArray) {
    return value.map((item, index) => asText(item, expected.item(index), typing));
  }
  if (!isPlainObject(value) || !expected.takesObject) return new TypedValue(value, true);
  return new Map(
    Object.entries(value).map(([name, member]) => [
      name,
      asText(member, expected.property(name), typing),
    ]),
  );
}

/** One flag or variable holds a list with commas between, or any structure as JSON. */
function unpacked(text: string, expected: ExpectedType, { bigIntegers }: Typing): Text {
  try {
    if (/^\s*[[{]/.test(text)) return new TypedValue(parseJson(text, expected, bigIntegers), true);
  } catch (thrown) {
    if (!(thrown instanceof Unreadable)) throw thrown;
    // A list may begin with a bracket and be no JSON, as `[::1]:80,[::1]:81` does.
    if (thrown.code !== 'malformed') return new TypedValue(text);
  }
  if (!expected.takesArray) return text;
  if (text === '') return expected.takesNull ? new TypedValue(null) : [];
  return text.split(',').map((item) => item.trim());
}
