import type { AST } from '@eslint-community/regexpp';
import { type Atom, type Characters, charactersOf, EVERYTHING } from './characters.js';

/** One position in a pattern where a character is matched, as in Glushkov's construction. */
export interface State {
  readonly characters: Characters;
  /** What may follow. A state is listed twice if there are several ways to it. */
  next: State[];
  /** The outermost repetition that it stands in. */
  readonly loop: Loop | undefined;
}

export interface Loop {
  /** Whether it repeats one character, and only up to a count. */
  readonly isBounded: boolean;
}

export interface Automaton {
  readonly start: State;
  /** The states from which a match is certain, so that nothing before them is tried again. */
  readonly accepting: ReadonlySet<State>;
}

interface Fragment {
  readonly first: State[];
  readonly last: State[];
  /** In how many ways it matches no text; 2 stands for more as well. */
  readonly empty: number;
  /** `last` and `empty`, where no assertion stands in the way. */
  readonly surelyLast: State[];
  readonly isSurelyEmpty: boolean;
}

const NOTHING: Fragment = { first: [], last: [], empty: 1, surelyLast: [], isSurelyEmpty: true };
const ASSERTION: Fragment = { ...NOTHING, isSurelyEmpty: false };

/** A count up to this is written out. A higher one can cost as much as no bound, and is a loop. */
const MOST_COPIES = 4;
const MOST_COPIED_CHARACTERS = 64;
const MAX_STATES = 2000;

/** The ways that a backtracking engine may take. It throws a `RangeError` if there are too many. */
export function automatonOf(pattern: AST.Pattern): Automaton {
  let count = 0;

  function single(characters: Characters, loop: State['loop']): Fragment {
    if (++count > MAX_STATES) throw new RangeError('The pattern is too large');
    const only = [{ characters, next: [], loop }];
    return { first: only, last: only, empty: 0, surelyLast: only, isSurelyEmpty: false };
  }

  function branches(alternatives: AST.Alternative[], loop: State['loop']): Fragment {
    return alternatives
      .map(({ elements }) => elements.map((one) => element(one, loop)).reduce(then, NOTHING))
      .reduce(either);
  }

  function element(node: AST.Element, loop: State['loop']): Fragment {
    if (node.type === 'Quantifier') return repetition(node, loop);
    // It matches in one way only, so it counts as one character of any kind.
    if (node.type === 'Backreference') return { ...single(EVERYTHING, loop), surelyLast: [] };
    if (node.type === 'Assertion') {
      // A lookaround is a side road, and the end of the text one that leads nowhere.
      if ('alternatives' in node)
        return { ...ASSERTION, first: branches(node.alternatives, undefined).first };
      return node.kind === 'end' ? single([], loop) : ASSERTION;
    }
    if ('alternatives' in node) return branches(node.alternatives, loop);
    return single(isModified(node) ? EVERYTHING : charactersOf(node as Atom), loop);
  }

  function repetition(node: AST.Quantifier, loop: State['loop']): Fragment {
    const { min, max } = node;
    const copies = (length: number) => Array.from({ length }, () => element(node.element, loop));
    const isGroup = 'alternatives' in node.element;
    const mostCopies = isGroup ? MOST_COPIES : MOST_COPIED_CHARACTERS;
    if (max <= (min === max ? mostCopies : MOST_COPIES)) {
      const more = copies(max - min).reduce((rest, one) => optional(then(one, rest)), NOTHING);
      return [...copies(min), more].reduce(then);
    }
    const body = element(node.element, loop ?? { isBounded: max < Infinity && !isGroup });
    link(body.last, body.first);
    // Only the repeats up to `min` may be empty, and each that is gives another way round.
    if (body.empty > 0 && min > MOST_COPIES) link(body.last, body.first);
    if (min === 0) return optional(body);
    return min === 1 && max === Infinity ? body : { ...body, surelyLast: [] };
  }

  const start = single([], undefined);
  // A search tries each position in turn, as if the pattern began with a lazy `.*`.
  const search = single(EVERYTHING, { isBounded: false });
  link([...start.last, ...search.last], search.first);
  const accepting = pattern.alternatives.flatMap((alternative) => {
    const { first, surelyLast, isSurelyEmpty } = branches([alternative], undefined);
    link([...start.last, ...(isAnchored(alternative) ? [] : search.last)], first);
    return isSurelyEmpty ? [...surelyLast, ...search.last] : surelyLast;
  });
  return { start: start.last[0] as State, accepting: new Set(accepting) };
}

function link(from: State[], to: State[]): void {
  for (const state of from) state.next = atMostTwice([...state.next, ...to]);
}

function then(a: Fragment, b: Fragment): Fragment {
  link(a.last, b.first);
  const times = (count: number, states: State[]) => Array<State[]>(count).fill(states).flat();
  return {
    first: atMostTwice([...a.first, ...times(a.empty, b.first)]),
    last: atMostTwice([...b.last, ...times(b.empty, a.last)]),
    empty: Math.min(2, a.empty * b.empty),
    surelyLast: [...b.surelyLast, ...(b.isSurelyEmpty ? a.surelyLast : [])],
    isSurelyEmpty: a.isSurelyEmpty && b.isSurelyEmpty,
  };
}

function either(a: Fragment, b: Fragment): Fragment {
  return {
    first: [...a.first, ...b.first],
    last: [...a.last, ...b.last],
    empty: Math.min(2, a.empty + b.empty),
    surelyLast: [...a.surelyLast, ...b.surelyLast],
    isSurelyEmpty: a.isSurelyEmpty || b.isSurelyEmpty,
  };
}

/** ECMAScript refuses an optional repeat that matches no text, which leaves one way to match none. */
function optional(fragment: Fragment): Fragment {
  return { ...fragment, empty: 1, isSurelyEmpty: true };
}

function atMostTwice(states: State[]): State[] {
  const counts = new Map<State, number>();
  return states.filter((state) => {
    const earlier = counts.get(state) ?? 0;
    counts.set(state, earlier + 1);
    return earlier < 2;
  });
}

function isAnchored({ elements: [first] }: AST.Alternative): boolean {
  if (first?.type === 'Assertion') return first.kind === 'start';
  return first !== undefined && 'alternatives' in first && first.alternatives.every(isAnchored);
}

/** Within `(?i:…)` and its kin, a character may match more than it says. */
function isModified(node: AST.Node | null): boolean {
  return node !== null && ((node.type === 'Group' && !!node.modifiers) || isModified(node.parent));
}
