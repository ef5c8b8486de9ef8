import { decodeLeniently, parseTemplate } from '../../core/model/path-template.js';

/** One segment of a template, as the decoded literals around its parameters. `{a}.x` is `['', '.x']`. */
export type Segment = readonly string[];

/** The segments after the leading slash. A trailing slash gives a last one of `['']`. */
export function segmentsOf(basePath: string, template: string): Segment[] {
  const segments = basePath.split('/').map((text) => [text]);
  parseTemplate(template).literals.forEach((literal, index) => {
    const [first = '', ...others] = literal.split('/').map(decodeLeniently);
    const current = segments.at(-1) as string[];
    if (index === 0) current[0] += first;
    else current.push(first);
    segments.push(...others.map((text) => [text]));
  });
  return segments.slice(1);
}

/**
 * The encoded values of a segment that mixes literals and parameters. Delimiters are looked for as
 * sent first, so that an encoded one stays inside its value; then decoded, for clients that encode
 * a literal such as the colon of `{name}:cancel`.
 */
export function matchMixed(literals: Segment, text: string): string[] | undefined {
  const values = cutAtLiterals(literals, text);
  if (values || !text.includes('%')) return values;
  const decoded = decodeLeniently(text);
  if (decoded === text) return undefined;
  return cutAtLiterals(literals, decoded)?.map((value) => value.replaceAll('%', '%25'));
}

/** From the right and without backtracking: `{name}.{ext}` reads `a.b.c` as `a.b` and `c`. */
function cutAtLiterals(literals: Segment, text: string): string[] | undefined {
  const prefix = literals[0] as string;
  const suffix = literals.at(-1) as string;
  if (!text.startsWith(prefix) || !text.endsWith(suffix)) return undefined;
  const values: string[] = [];
  let end = text.length - suffix.length;
  for (let index = literals.length - 2; index > 0; index--) {
    const literal = literals[index] as string;
    const start = text.lastIndexOf(literal, end - literal.length - 1);
    if (start <= prefix.length) return undefined;
    values.unshift(text.slice(start + literal.length, end));
    end = start;
  }
  return end > prefix.length ? [text.slice(prefix.length, end), ...values] : undefined;
}
