import type { AST } from '@eslint-community/regexpp';
import { type Atom, type Characters, charactersOf } from './characters.js';

/** RE2's limit on a count, and on the product of counts that stand within each other. */
const MAX_COUNT = 1000;
const MAX_SIZE = 20_000;

/** Without the `u` flag, each half of a surrogate pair is a character. RE2 gets a stand-in for it. */
export const STAND_IN_OFFSET = 0x10000;

export const HIGH_COUNTS = 'counts that are too high';

/** Thrown with what it is in a pattern that RE2 cannot do. */
export class Unsupported extends Error {}

/** A pattern or a part of one, in RE2's syntax. */
export interface Translation {
  readonly text: string;
  /** The highest product of the counts in it. */
  readonly count: number;
  /** Its characters, once counts are written out. Each may cost a step for each one of a text. */
  readonly size: number;
}

interface Options {
  readonly isUnicode: boolean;
  /** Gives another upper count for a repetition. */
  readonly maxOf?: (quantifier: AST.Quantifier) => number;
}

export function translate(
  node: { alternatives: AST.Alternative[] },
  options: Options,
): Translation {
  const branches = node.alternatives.map(({ elements }) =>
    elements.map((element) => translateElement(element, options)),
  );
  const all = branches.flat();
  const size = all.reduce((sum, piece) => sum + piece.size, 0);
  if (size > MAX_SIZE) throw new Unsupported(HIGH_COUNTS);
  return {
    text: `(?:${branches.map((pieces) => pieces.map(({ text }) => text).join('')).join('|')})`,
    count: Math.max(1, ...all.map(({ count }) => count)),
    size,
  };
}

function translateElement(node: AST.Element, options: Options): Translation {
  const { isUnicode, maxOf } = options;
  if (node.type === 'Quantifier') {
    return repeated(translateElement(node.element, options), node.min, maxOf?.(node) ?? node.max);
  }
  if (node.type === 'Backreference') throw new Unsupported('a backreference');
  if (node.type === 'Group' && node.modifiers) throw new Unsupported('modifiers');
  if (node.type === 'Assertion') {
    if ('alternatives' in node) throw new Unsupported(`a ${node.kind}`);
    // V8 finds one between the halves of a surrogate pair, where RE2 never looks.
    if (isUnicode && node.raw === '\\B') throw new Unsupported('\\B');
    return { text: node.raw, count: 1, size: 1 };
  }
  if ('alternatives' in node) return translate(node, options);
  const characters = charactersOf(node as Atom);
  return { text: classOf(isUnicode ? characters : withStandIns(characters)), count: 1, size: 1 };
}

/** A count that is too high becomes several in a row. Laziness changes no result. */
function repeated({ text, count, size }: Translation, min: number, max: number): Translation {
  const copies = Math.max(1, max === Infinity ? min : max);
  if (copies * Math.max(1, size) > MAX_SIZE) throw new Unsupported(HIGH_COUNTS);
  const step = Math.floor(MAX_COUNT / count);
  let written = '';
  for (let done = 0; done < copies; done += step) {
    const least = Math.max(0, Math.min(step, min - done));
    const most = done + step < copies ? step : max - done;
    written += `${text}{${least},${most === Infinity ? '' : most}}`;
  }
  return { text: written, count: count * Math.min(step, copies), size: size * copies };
}

function withStandIns(characters: Characters): Characters {
  const within = (lowest: number, highest: number, offset: number): Characters =>
    characters
      .filter(([first, last]) => first <= highest && last >= lowest)
      .map(([first, last]) => [Math.max(first, lowest) + offset, Math.min(last, highest) + offset]);
  return [...within(0, 0xffff, 0), ...within(0xd800, 0xdfff, STAND_IN_OFFSET)];
}

/** Every set is spelled out as ranges, since `\s`, `.` and `\p` do not mean the same to RE2. */
function classOf(characters: Characters): string {
  if (characters.length === 0) return '[^\\x{0}-\\x{10ffff}]';
  const written = (point: number) => `\\x{${point.toString(16)}}`;
  return `[${characters.map((range) => range.map(written).join('-')).join('')}]`;
}
