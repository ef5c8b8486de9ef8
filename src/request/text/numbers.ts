import { Unreadable } from '../unreadable.js';
import type { ExpectedType } from './expected-type.js';

const WHOLE = /^[+-]?\d+(?:\.0*)?$/;
const DECIMAL = /^([+-]?)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i;

export function isSafe(number: number): boolean {
  return number <= Number.MAX_SAFE_INTEGER && number >= Number.MIN_SAFE_INTEGER;
}

export function unsafeInteger(): Unreadable {
  return new Unreadable(
    `is an integer too large to be held exactly: the limit is ±${Number.MAX_SAFE_INTEGER}`,
    'unsafeInteger',
  );
}

/**
 * The value of a literal beyond 2^53. An integer is kept exactly or refused. With a fraction or an
 * exponent it is floating point, whose nature it is to round, unless only an integer will do.
 */
export function largeNumber(
  literal: string,
  { takesInteger, takesFraction }: ExpectedType,
  bigIntegers: boolean,
): number | bigint {
  const number = Number(literal);
  if (!Number.isFinite(number)) throw new Unreadable('is too large for a number', 'unsafeInteger');
  if (!isWholeLiteral(literal) && (takesFraction || !takesInteger)) return number;
  const exact = integerOf(literal);
  if (exact === undefined) throw unsafeInteger();
  if (bigIntegers) return exact;
  // A number may hold 2^60 and print it with other digits, which is how clients send a large float.
  const printsAlike = integerOf(String(number)) === exact;
  if (printsAlike && takesFraction) return number;
  if (BigInt(number) === exact && (printsAlike || Math.abs(number) >= 1e21)) return number;
  throw unsafeInteger();
}

/** The integer that a large, finite literal stands for, if it has no fraction. */
function integerOf(literal: string): bigint | undefined {
  const [, sign = '', whole = '', fraction = '', exponent = '0'] = DECIMAL.exec(literal) ?? [];
  const point = whole.length + Number(exponent);
  const digits = (whole + fraction).padEnd(point, '0');
  return /[1-9]/.test(digits.slice(point)) ? undefined : BigInt(sign + digits.slice(0, point));
}

export function isWholeLiteral(literal: string): boolean {
  return WHOLE.test(literal);
}
