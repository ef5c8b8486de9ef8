import { lazy } from '../../core/values.js';

/** Longer text is faster quoted and copied by Node. */
const LONGEST_LOOPED = 40;
/** Longer still, it is joined to the output as a string. */
const LONGEST_COPIED = 256;
/** Past this, the output is moved to a string. The rest has room for any name with its value. */
export const FULL = 28 * 1024;
const SIZE = 32 * 1024;

const DAY = 86_400_000;
/** Outside the years 0 to 9999, a date has a sign and six digits. */
const [FIRST_TIME, LAST_TIME] = [-62_167_219_200_000, 253_402_300_799_999];

const [QUOTE, DASH, DOT, ZERO, T, Z, BACKSLASH] = [0x22, 0x2d, 0x2e, 0x30, 0x54, 0x5a, 0x5c];
export const [COMMA, COLON] = [0x2c, 0x3a];

/**
 * Where JSON is put together, in UTF-16 code units: joining many short strings is several times
 * slower. Each `put…` takes the offset to write at, and gives the offset after.
 */
export const sharedOutput = lazy(() => {
  const units = new Uint16Array(SIZE);
  const bytes = Buffer.from(units.buffer);
  const pairs = new DataView(units.buffer);
  let earlier = '';

  function flush(at: number): number {
    earlier += bytes.toString('utf16le', 0, at * 2);
    return 0;
  }

  /** Gives all that was written, and starts afresh. */
  function take(at: number): string {
    flush(at);
    const json = earlier;
    earlier = '';
    return json;
  }

  function putAsItIs(text: string, at: number): number {
    const { length } = text;
    if (length <= LONGEST_LOOPED) {
      for (let index = 0; index < length; index++) units[at + index] = text.charCodeAt(index);
    } else if (length <= LONGEST_COPIED) {
      bytes.write(text, at * 2, 'utf16le');
    } else {
      flush(at);
      earlier += text;
      return 0;
    }
    return at + length;
  }

  function putText(text: string, at: number): number {
    const { length } = text;
    if (length > LONGEST_LOOPED) return putAsItIs(JSON.stringify(text), at);
    units[at] = QUOTE;
    for (let index = 0; index < length; index++) {
      const code = text.charCodeAt(index);
      if (code < 0x20 || code === QUOTE || code === BACKSLASH || code >= 0xd800) {
        return putAsItIs(JSON.stringify(text), at);
      }
      units[at + index + 1] = code;
    }
    units[at + length + 1] = QUOTE;
    return at + length + 2;
  }

  function putNumber(value: number, at: number): number {
    if (value < 0 || (value | 0) !== value) return putAsItIs(`${value}`, at);
    let end = at + 1;
    for (let power = 10; power <= value; power *= 10) end++;
    for (let index = end - 1, rest = value | 0; index >= at; index--, rest = (rest / 10) | 0) {
      units[index] = ZERO + (rest % 10);
    }
    return end;
  }

  function putPair(value: number, at: number): void {
    units[at] = ZERO + ((value / 10) | 0);
    units[at + 1] = ZERO + (value % 10);
  }

  /** As `toISOString` writes it, which takes ten times as long. -1 if RFC 3339 has no such date. */
  function putDate(time: number, at: number): number {
    if (!(time >= FIRST_TIME && time <= LAST_TIME)) return -1;
    const days = Math.floor(time / DAY);
    const ofDay = (time - days * DAY) | 0;
    // Counted from 1 March of the year -400, so that nothing is negative and leap days come last.
    const count = (days + 865_565) | 0;
    const centuries = ((4 * count + 3) / 146_097) | 0;
    const ofCentury = count - ((146_097 * centuries) >> 2);
    const years = ((4 * ofCentury + 3) / 1461) | 0;
    const ofYear = ofCentury - ((1461 * years) >> 2);
    const months = ((5 * ofYear + 2) / 153) | 0;
    const year = centuries * 100 + years - (months < 10 ? 400 : 399);
    units[at] = QUOTE;
    putPair((year / 100) | 0, at + 1);
    putPair(year % 100, at + 3);
    units[at + 5] = units[at + 8] = DASH;
    putPair(months < 10 ? months + 3 : months - 9, at + 6);
    putPair(ofYear - (((153 * months + 2) / 5) | 0) + 1, at + 9);
    units[at + 11] = T;
    putPair((ofDay / 3_600_000) | 0, at + 12);
    units[at + 14] = units[at + 17] = COLON;
    putPair(((ofDay / 60_000) | 0) % 60, at + 15);
    putPair(((ofDay / 1000) | 0) % 60, at + 18);
    units[at + 20] = DOT;
    putPair(((ofDay % 1000) / 10) | 0, at + 21);
    units[at + 23] = ZERO + (ofDay % 10);
    units[at + 24] = Z;
    units[at + 25] = QUOTE;
    return at + 26;
  }

  return { units, pairs, flush, take, putAsItIs, putText, putNumber, putDate };
});
