import { parse } from 'content-type';

const TYPE = /^[\w!#$%&'*+.^`|~-]+\/[\w!#$%&'*+.^`|~-]+$/;

/** Parameters that say how the bytes are to be read, and not what they are. */
const FRAMING = new Set(['charset', 'boundary']);

/** `application/json` from `Application/JSON; charset=utf-8`. Empty if it is no media type. */
export function essenceOf(contentType: string): string {
  const end = contentType.indexOf(';');
  const type = (end === -1 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
  return TYPE.test(type) ? type : '';
}

/** The `; name=value` pairs of a header, unquoted, by lower-case name. The first of a name wins. */
export function parametersOf(header: string): Map<string, string> {
  return new Map(Object.entries(parse(header).parameters));
}

export function isJsonType(type: string): boolean {
  return type === 'application/json' || type === 'text/json' || type.endsWith('+json');
}

export function isXmlType(type: string): boolean {
  return /[/+]xml(?:-external-parsed-entity|-dtd)?$/.test(type);
}

/** RFC 7396, or a type that is built on it, such as Kubernetes' strategic one. */
export function isMergePatch(type: string): boolean {
  return type.endsWith('merge-patch+json');
}

export function isRange(type: string): boolean {
  return type.includes('*');
}

/** How closely a type or range describes a type: 4 is the type itself, and 0 is not at all. */
export function closeness(range: string, type: string): number {
  if (range === type) return 4;
  if (range === '*/*') return 1;
  const star = range.indexOf('/*');
  if (star === -1 || !type.startsWith(range.slice(0, star + 1))) return 0;
  const suffix = range.slice(star + 2);
  if (suffix === '') return 2;
  return type.endsWith(suffix) ? 3 : 0;
}

/** As much of a `Media` as matching needs. */
interface ContentEntry {
  readonly type: string;
  readonly declaredAs: string;
}

/** The entry of a `content` map that describes a `Content-Type`, or the first of several. */
export function matchMedia<M extends ContentEntry>(
  content: readonly M[],
  contentType: string,
): M | undefined {
  return matchingMedia(content, contentType)[0];
}

/**
 * Of the entries whose parameters a `Content-Type` does not contradict, the most specific. There
 * are several only if it leaves out a parameter that each of them has.
 */
export function matchingMedia<M extends ContentEntry>(
  content: readonly M[],
  contentType: string,
): M[] {
  const type = essenceOf(contentType);
  if (type === '') return [];
  const sent = parametersOf(contentType);
  const possible = content
    .filter((media) => closeness(media.type, type) > 0)
    .map((media) => ({ media, rank: closeness(media.type, type), ...agreement(media, sent) }))
    .filter(({ isContradicted }) => !isContradicted)
    .sort((a, b) => b.rank - a.rank || b.score - a.score);
  const closest = possible.filter(({ rank }) => rank === possible[0]?.rank);
  const complete = closest.find(({ isComplete }) => isComplete);
  return complete ? [complete.media] : closest.map(({ media }) => media);
}

/** An entry's type, with the parameters that a `Content-Type` has to match. */
export function labelOf({ type, declaredAs }: ContentEntry): string {
  return [...parametersOf(declaredAs).keys()].some((name) => !FRAMING.has(name))
    ? declaredAs
    : type;
}

function agreement({ declaredAs }: ContentEntry, sent: ReadonlyMap<string, string>) {
  const result = { score: 0, isComplete: true, isContradicted: false };
  for (const [name, value] of parametersOf(declaredAs)) {
    const given = sent.get(name);
    const isSame = given?.toLowerCase() === value.toLowerCase();
    if (FRAMING.has(name)) result.score += isSame ? 0.1 : -0.1;
    else if (isSame) result.score++;
    else if (given === undefined) result.isComplete = false;
    else result.isContradicted = true;
  }
  return result;
}
