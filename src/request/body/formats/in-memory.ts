import { charsetByMark } from '../../../core/http/charset.js';
import {
  asSent,
  type Decode,
  decodeBody,
  decodeForm,
  decodeFormBytes,
  isUtf8Label,
  type Label,
} from '../../text/decoding.js';
import type { ExpectedType } from '../../text/expected-type.js';
import type { FormReader } from '../../text/form.js';
import { assertUnrounded, parseJson } from '../../text/json.js';
import { groupPairs, type Pair, splitPairs } from '../../text/pairs.js';
import { type Typing, typed } from '../../text/typed.js';
import { asPairs } from '../receive/host-parser.js';
import type { Parsing } from './format.js';

// What was sent is bytes, or else the text or the value that a host's parser made of them.

export function jsonParsing(
  label: Label,
  expected: ExpectedType,
  { bigIntegers }: Typing,
): Parsing {
  const parse = (sent: unknown) => {
    const text = textOf(sent, label);
    if (typeof text === 'string') return parseJson(text, expected, bigIntegers);
    assertUnrounded(text, expected);
    // A copy, since the checks write to what they get.
    return JSON.parse(JSON.stringify(text));
  };
  return { parse, asSent: parse };
}

export function formParsing(label: Label, read: FormReader): Parsing {
  const { charset } = label;
  const pairsOf = (sent: unknown): [Pair[], Decode] => {
    if (Buffer.isBuffer(sent) && !isUtf8Label(charset) && !charsetByMark(sent)) {
      const decode: Decode = (text) => decodeFormBytes(text, charset);
      return [splitPairs(sent.toString('latin1'), decode), decode];
    }
    const text = textOf(sent, label);
    if (typeof text !== 'string') return [asPairs(text), asSent];
    return [splitPairs(text, decodeForm), decodeForm];
  };
  return {
    parse: (sent) => read(...pairsOf(sent)),
    asSent(sent) {
      const [pairs, decode] = pairsOf(sent);
      return groupPairs(pairs.map(([name, value]) => [name, decode(String(value))]));
    },
  };
}

export function textParsing(label: Label, expected: ExpectedType, typing: Typing): Parsing {
  return {
    parse: fromText(label, (text) =>
      expected.isStructured ? text : typed(text, expected, typing),
    ),
    asSent: (sent) => textOf(sent, label),
  };
}

export const bytesParsing: Parsing = { parse: bytesOf, asSent: bytesOf };

export function fromText(label: Label, parse: (text: string) => unknown) {
  return (sent: unknown): unknown => {
    const text = textOf(sent, label);
    return typeof text === 'string' ? parse(text) : text;
  };
}

export function bytesOf(sent: unknown): unknown {
  return typeof sent === 'string' ? Buffer.from(sent) : sent;
}

function textOf(sent: unknown, label: Label): unknown {
  return Buffer.isBuffer(sent) ? decodeBody(sent, label) : sent;
}
