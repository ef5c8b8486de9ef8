import { headerList } from '../../core/http/header-list.js';
import { closeness, essenceOf, isJsonType, parametersOf } from '../../core/model/media-type.js';
import type { Media } from '../../core/model/operation.js';

/** One entry of an `Accept` header. */
interface AcceptedRange {
  readonly range: string;
  readonly parameters: ReadonlyMap<string, string>;
  readonly weight: number;
}

const MAX_RANGES = 64;
const MAX_REMEMBERED = 16;
const LONGEST_REMEMBERED = 256;

/** A client that asks for JSON can read `application/hal+json`, if nothing suits it better. */
const JSON_SUFFIX_WEIGHT = 0.0001;

/**
 * Gives a function from an `Accept` header to the candidates that it allows, best first. Clients send
 * few different headers, so the last few answers are kept.
 */
export function createRanking<Candidate extends { readonly media: Media }>(
  candidates: readonly Candidate[],
): (accept: string | undefined) => readonly Candidate[] {
  const remembered = new Map<string, readonly Candidate[]>();
  return (accept) => {
    if (accept === undefined || accept === '*/*') return candidates;
    let ranked = remembered.get(accept);
    if (!ranked) {
      ranked = rank(candidates, parseAccept(accept));
      if (accept.length > LONGEST_REMEMBERED) return ranked;
      if (remembered.size === MAX_REMEMBERED) remembered.clear();
      remembered.set(accept, ranked);
    }
    return ranked;
  };
}

function rank<Candidate extends { readonly media: Media }>(
  candidates: readonly Candidate[],
  ranges: readonly AcceptedRange[],
): readonly Candidate[] {
  // A header that says nothing legible is as good as none.
  if (ranges.length === 0) return candidates;
  return candidates
    .map((candidate) => ({ candidate, ...preferenceFor(candidate.media, ranges) }))
    .filter(({ weight }) => weight > 0)
    .sort((a, b) => b.weight - a.weight || b.precision - a.precision || a.position - b.position)
    .map(({ candidate }) => candidate);
}

function parseAccept(header: string): AcceptedRange[] {
  const ranges: AcceptedRange[] = [];
  for (const entry of headerList(header).slice(0, MAX_RANGES)) {
    // Java's default header has a lone `*`.
    const range = /^\s*\*\s*(;|$)/.test(entry) ? '*/*' : essenceOf(entry);
    if (range === '') continue;
    const parameters = parametersOf(entry);
    const weight = Number.parseFloat(parameters.get('q') ?? '1');
    parameters.delete('q');
    ranges.push({ range, parameters, weight: Number.isNaN(weight) ? 1 : Math.min(weight, 1) });
  }
  return ranges;
}

/** The most specific range that covers a type decides its weight (RFC 9110, 12.5.1). */
function preferenceFor(media: Media, ranges: readonly AcceptedRange[]) {
  const declared = parametersOf(media.declaredAs);
  let best = { weight: 0, precision: 0, position: 0 };
  for (const [position, accepted] of ranges.entries()) {
    const precision = precisionOf(accepted, media.type, declared);
    if (precision > best.precision) best = { weight: accepted.weight, precision, position };
  }
  // The client names types inside a declared range, and any one of them will do.
  for (const [position, { range, weight }] of ranges.entries()) {
    if (weight > best.weight && range !== media.type && closeness(media.type, range) > 0) {
      best = { weight, precision: 0, position };
    }
  }
  if (best.precision > 0 || best.weight > 0 || !isJsonType(media.type)) return best;
  const wantsJson = ranges.some(({ range, weight }) => range === 'application/json' && weight > 0);
  const hasJsonSuffix = wantsJson && media.type !== 'application/json';
  return hasJsonSuffix ? { ...best, weight: JSON_SUFFIX_WEIGHT } : best;
}

function precisionOf(
  accepted: AcceptedRange,
  type: string,
  declared: ReadonlyMap<string, string>,
): number {
  let precision = closeness(accepted.range, type) * MAX_RANGES;
  if (precision === 0) return 0;
  for (const [name, value] of accepted.parameters) {
    const declaredValue = declared.get(name);
    if (declaredValue === undefined || name === 'charset') continue;
    if (declaredValue.toLowerCase() !== value.toLowerCase()) return 0;
    precision++;
  }
  return precision;
}
