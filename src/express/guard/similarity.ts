import { decodeLeniently, parseTemplate } from '../../core/model/path-template.js';
import type { Destination } from '../router-stack.js';
import type { Declared } from './declared-paths.js';

const PARAMETER = /[:*(]/;

/**
 * How much an Express route looks like an operation, up to 1. It is 0 if the route has text where
 * the template has a parameter, or the reverse. Spelling, names and method settle the rest.
 */
export function similarity(
  { route, prefix, patterns = [] }: Destination,
  declared: Declared,
): number {
  const { path, method } = declared.operation;
  const scores = patterns.map((pattern) => {
    const own = segmentsOf(pattern.replace(/[{}]/g, ''));
    const written = [...segmentsOf(prefix ?? ''), ...own];
    const template = segmentsOf(path);
    if (prefix !== undefined && written.length < template.length) return 0;
    let differences = 0;
    for (let back = 1; back <= Math.min(written.length, template.length); back++) {
      const [text, wanted] = [written.at(-back) as string, template.at(-back) as string];
      const { names } = parseTemplate(wanted);
      if (PARAMETER.test(text.replace(/\\./g, '')) !== names.length > 0) return 0;
      if (names.length > 0) {
        if (!names.every((name) => text.match(/\w+/g)?.includes(name))) differences++;
        continue;
      }
      const [literal, meant] = [
        decodeLeniently(text.replaceAll('\\', '')),
        decodeLeniently(wanted),
      ];
      if (literal.toLowerCase() !== meant.toLowerCase()) return 0;
      // A prefix is spelt as the client sent it, which proves nothing.
      if (back <= own.length && literal !== meant) differences++;
    }
    if (own.length > 0 && pattern.endsWith('/') !== path.endsWith('/')) differences++;
    if (route && !route.methods._all && !route.methods[method.toLowerCase()]) differences++;
    return 1 / (1 + differences);
  });
  return Math.max(0, ...scores);
}

/** Whether it is a route for one path alone. */
export function isLiteral({ prefix = '', patterns }: Destination): boolean {
  return Boolean(patterns?.every((pattern) => !PARAMETER.test(prefix + pattern)));
}

function segmentsOf(path: string): string[] {
  return path.split('/').filter(Boolean);
}
