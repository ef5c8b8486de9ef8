import { randomUUID } from 'node:crypto';

/** `JSON.stringify`, but a BigInt is written as the integer that it is. */
export function toJson(value: unknown): string {
  let json: string | undefined;
  try {
    json = JSON.stringify(value);
  } catch (error) {
    if (!(error instanceof TypeError) || !error.message.includes('BigInt')) throw error;
    json = withBigIntegers(value);
  }
  if (json === undefined) throw new TypeError(`A reply's body cannot be a ${typeof value}`);
  return json;
}

function withBigIntegers(value: unknown): string {
  // Random, so that no text in the value can pass for a number.
  const mark = randomUUID();
  const json = JSON.stringify(value, (_key, item) =>
    typeof item === 'bigint' ? `${mark}${item}` : item,
  );
  return json.replace(new RegExp(`"${mark}(-?\\d+)"`, 'g'), '$1');
}

const LONG_INTEGER = /[\s,:[]-?\d{16}|^-?\d{16}/;
// A pattern for a whole string would run out of stack on a few million escapes.
const ESCAPE_QUOTE_OR_NUMBER = /\\.|"|-?\d[\d.eE+-]*/g;

/** `JSON.parse`, but an integer too long for a number becomes a BigInt, so that none is rounded. */
export function fromJson(json: string): unknown {
  const value: unknown = JSON.parse(json);
  if (!LONG_INTEGER.test(json)) return value;
  const { quoted, literalOf } = quoteLargeNumbers(json);
  return JSON.parse(quoted, (_key, item) => {
    const literal = literalOf(item);
    if (literal === undefined) return item;
    return /^-?\d+$/.test(literal) ? BigInt(literal) : Number(literal);
  });
}

/**
 * Puts each number beyond ±(2^53 − 1) in valid JSON into a string, so that its digits outlast
 * `JSON.parse`. Node 20 shows a reviver no source text. `literalOf` knows such a string again.
 */
export function quoteLargeNumbers(json: string) {
  const mark = randomUUID();
  let isInString = false;
  const quoted = json.replace(ESCAPE_QUOTE_OR_NUMBER, (token) => {
    if (token === '"') isInString = !isInString;
    const isLarge = !isInString && Math.abs(Number(token)) > Number.MAX_SAFE_INTEGER;
    return isLarge ? `"${mark}${token}"` : token;
  });
  const literalOf = (parsed: unknown) =>
    typeof parsed === 'string' && parsed.startsWith(mark) ? parsed.slice(mark.length) : undefined;
  return { quoted, literalOf };
}
