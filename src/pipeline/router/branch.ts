import type { Segment } from './segments.js';

interface Constrained {
  readonly accepts?: unknown;
}

/** One node of the router's tree: what may follow a segment. */
export class Branch<R> {
  literal: Map<string, Branch<R>> | undefined = undefined;
  mixed: { literals: Segment; branch: Branch<R> }[] | undefined = undefined;
  whole: Branch<R> | undefined = undefined;
  /** Routes whose last segment may span slashes. */
  rest: { literals: Segment; route: R }[] | undefined = undefined;
  /** The routes that end here, without and with a trailing slash. */
  bare: R[] | undefined = undefined;
  slashed: R[] | undefined = undefined;
}

/** The branch for a segment, which is made if there is none. */
export function descend<R>(from: Branch<R>, literals: Segment): Branch<R> {
  if (literals.length === 1) {
    const text = literals[0] as string;
    from.literal ??= new Map();
    const branch = from.literal.get(text) ?? new Branch<R>();
    from.literal.set(text, branch);
    return branch;
  }
  if (literals.length === 2 && literals.join('') === '') {
    from.whole ??= new Branch();
    return from.whole;
  }
  const twin = twinOf(from, literals);
  if (twin) return twin.branch;
  const branch = new Branch<R>();
  from.mixed = [...(from.mixed ?? []), { literals, branch }].sort(mostLiteralFirst);
  return branch;
}

/** A tree with the routes of both. It shares every branch that only one has, and changes neither. */
export function joined<R extends Constrained>(first: Branch<R> | undefined, second: Branch<R>) {
  if (!first) return second;
  const both = <T>(a: T[] | undefined, b: T[] | undefined, order: (a: T, b: T) => number) =>
    a && b ? [...a, ...b].sort(order) : (a ?? b);
  const branch: Branch<R> = new Branch();
  branch.literal = second.literal ? new Map(first.literal) : first.literal;
  for (const [text, next] of second.literal ?? []) {
    branch.literal?.set(text, joined(first.literal?.get(text), next));
  }
  branch.mixed = both(
    first.mixed?.filter(({ literals }) => !twinOf(second, literals)),
    second.mixed?.map(({ literals, branch: next }) => ({
      literals,
      branch: joined(twinOf(first, literals)?.branch, next),
    })),
    mostLiteralFirst,
  );
  branch.whole = second.whole ? joined(first.whole, second.whole) : first.whole;
  branch.rest = both(first.rest, second.rest, mostLiteralFirst);
  branch.bare = both<R>(first.bare, second.bare, constrainedFirst);
  branch.slashed = both<R>(first.slashed, second.slashed, constrainedFirst);
  return branch;
}

export function mostLiteralFirst(a: { literals: Segment }, b: { literals: Segment }): number {
  return b.literals.join('').length - a.literals.join('').length;
}

export function constrainedFirst(a: Constrained, b: Constrained): number {
  return Number(Boolean(b.accepts)) - Number(Boolean(a.accepts));
}

function twinOf<R>({ mixed }: Branch<R>, literals: Segment) {
  return mixed?.find((entry) => entry.literals.join('/') === literals.join('/'));
}
