import type { BasePaths } from '../core/model/operation.js';
import { decodeLeniently, parseTemplate } from '../core/model/path-template.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import type { Node, ObjectNode } from './node.js';
import { type Reader, textOf } from './reader.js';

const VARIABLE = /\{([^{}]*)\}/g;

// A scheme and a host; or, as people write it, a host alone or a variable that stands for one.
const ORIGIN =
  /^(?:[^/]*:)?\/\/[^/]*|^(?:localhost|\{[^/]*|[^/.][^/]*\.[a-z]{2,}|[\d.]{7,}|[^/]+:\d+)(?=\/|$)/i;

/** For one server. Combinations of `enum` values multiply. */
const MAX_BASE_PATHS = 256;

/** Each variable's values, the default first. `isOpen` means that it has no `enum`. */
type Variables = Map<string, { values: string[]; isOpen: boolean }>;

/** The paths of the object's `servers`. The first has each variable at its default. */
export function readBasePaths(holder: ObjectNode, reader: Reader, inherited: BasePaths): BasePaths {
  const { servesAll } = inherited;
  const servers = reader.list(holder.get('servers'));
  if (!servers?.length) return inherited;
  // A flaw in a server that is not served does not stop the boot.
  const lenient = reader.lenient();
  const [paths, templates] = [new Set<string>(), new Set<string>()];
  for (const [index, written] of servers.entries()) {
    const isServed = servesAll || index === 0;
    const strict = isServed ? reader : lenient;
    const server = strict.object(isServed ? written : reader.resolve(written, 'object', 'warn'));
    const url = strict.name(server?.get('url'))?.trim();
    if (server && url === undefined) strict.flaw('the server has no url. It is ignored.', server);
    if (index === 0 && url === undefined) paths.add(inherited.basePath);
    if (!server || url === undefined) continue;
    const variables = readVariables(server, url, strict, lenient);
    checkDefaults(server, url, variables, strict);
    for (const path of pathsOf(url, variables, servesAll) ?? tooMany(server, reader)) {
      if (parseTemplate(path).names.length === 0) paths.add(normalizeBasePath(path));
      else templates.add(withoutDotSegments(path).join(''));
    }
  }
  const [basePath = inherited.basePath] = paths;
  return { basePath, basePaths: [...paths], basePathTemplates: [...templates], servesAll };
}

/** One prefix in place of all that `servers` give. */
export function onlyBasePath(path: string, servesAll = false): BasePaths {
  const basePath = normalizeBasePath(path);
  return { basePath, basePaths: [basePath], basePathTemplates: [], servesAll };
}

function readVariables(server: ObjectNode, url: string, reader: Reader, lenient: Reader) {
  const variables: Variables = new Map();
  for (const [name, node] of reader.entries(server.get('variables'))) {
    const variable = url.includes(`{${name}}`) ? reader.object(node) : undefined;
    const listed = lenient.list(variable?.get('enum'))?.map(({ value }) => value) ?? [];
    const values = [variable?.value.default, ...listed].flatMap((value) => textOf(value) ?? []);
    variables.set(name, { values: [...new Set(values)], isOpen: listed.length === 0 });
  }
  return variables;
}

function checkDefaults(server: Node, url: string, variables: Variables, reader: Reader): void {
  for (const [, name = ''] of pathOf(url, variables).matchAll(VARIABLE)) {
    const advice = didYouMean(
      name,
      [...variables.keys()].filter((other) => other !== name),
      'Give it one under "variables", or set the basePath option.',
    );
    reader.error(`the server variable ${quote(name)} has no default.${advice}`, server.at('url'));
  }
}

/** A path for each choice of values. `{name}` stays where the values cannot all be listed. */
function pathsOf(url: string, variables: Variables, servesAll: boolean): string[] | undefined {
  const atDefaults = pathOf(url, variables);
  const pathWith = (name: string, value: string) =>
    pathOf(url, variables, new Map([[name, value]]));
  const choices = new Map<string, string[]>();
  for (const [name, { values, isOpen }] of variables) {
    const any = `{${name}}`;
    if (isOpen && isSegment(values[0]) && pathWith(name, any).includes(any)) {
      choices.set(name, [...values, any]);
    } else if (values.some((value) => pathWith(name, value) !== atDefaults)) {
      choices.set(name, values);
    }
  }
  const count = () => [...choices.values()].reduce((product, { length }) => product * length, 1);
  // Past the limit, the longest lists give way to "any value", which guards more and not less.
  const widened = new Set<string>();
  for (const [name, values] of [...choices].sort(([, a], [, b]) => b.length - a.length)) {
    if (count() <= MAX_BASE_PATHS || servesAll) break;
    choices.set(name, [`{${name}}`, ...values.filter((value) => !isSegment(value))]);
    widened.add(name);
  }
  if (count() > MAX_BASE_PATHS) return undefined;
  let combinations = [new Map<string, string>()];
  for (const [name, values] of choices) {
    combinations = combinations.flatMap((one) => values.map((to) => new Map(one).set(name, to)));
  }
  // With no `enum` and no text beside it, `/{base}` would claim the paths of the app around.
  const isTelling = (path: string) => {
    const { literals, names } = parseTemplate(path);
    return !names.length || /[^/]/.test(literals.join('')) || names.some((one) => widened.has(one));
  };
  return [atDefaults, ...combinations.map((one) => pathOf(url, variables, one)).filter(isTelling)];
}

function tooMany(server: Node, reader: Reader): [] {
  const message = `the variables of this server give more than ${MAX_BASE_PATHS} paths. Shorten their enums, or set the basePath option.`;
  reader.faults.error('limit_exceeded', message, server.where);
  return [];
}

function pathOf(url: string, variables: Variables, chosen?: Map<string, string>): string {
  return url
    .replace(
      VARIABLE,
      (whole, name) => chosen?.get(name) ?? variables.get(name)?.values[0] ?? whole,
    )
    .replace(ORIGIN, '')
    .replace(/[?#].*/s, '');
}

function isSegment(value: string | undefined): boolean {
  return Boolean(value) && !value?.includes('/');
}

/** Decoded, with a leading slash and no trailing one. The root is empty. */
function normalizeBasePath(path: string): string {
  return withoutDotSegments(path).map(decodeLeniently).join('');
}

function withoutDotSegments(path: string): string[] {
  const segments: string[] = [];
  for (const segment of path.split('/')) {
    if (segment === '..') segments.pop();
    else if (segment !== '' && segment !== '.') segments.push(`/${segment}`);
  }
  return segments;
}
