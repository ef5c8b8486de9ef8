import {
  JSONPathEnvironment,
  JSONPathError,
  JSONPathNode,
  type JSONPathQuery,
  type JSONValue,
  jsonpath,
} from 'json-p3';
import type { Key, SourceLocation } from '../../core/settings/source-location.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { type JsonObject, own } from '../../core/values.js';
import { MAX_NESTING } from '../../files/limits.js';
import { isContainer, referenceIn } from '../node.js';
import { ActionError } from './action-error.js';
import { pathOf } from './merge.js';
import type { OverlayNode } from './overlay-node.js';
import { formOf } from './rebase.js';

type Segment = JSONPathQuery['segments'][number];

/** An object in code may hold its schemas so often that a walk through it would never end. */
const MAX_DESCENDANTS = 5_000_000;

const environment = new JSONPathEnvironment({ strict: true, maxRecursionDepth: MAX_NESTING });

/** An RFC 9535 query, as an action's `target` or `copy` has it. */
export class Query {
  readonly #segments: readonly Segment[];

  /** Throws an `ActionError`. */
  constructor(
    readonly text: string,
    readonly where: SourceLocation,
  ) {
    try {
      this.#segments = environment.compile(text).segments;
    } catch (error) {
      if (!(error instanceof JSONPathError)) throw error;
      const reason = error.message.replace(/ \('.*':\d+\)$/s, '').replace(/\s+/g, ' ');
      throw new ActionError(
        `${quote(text)} is not RFC 9535 JSONPath: ${reason}, at character ${error.token.index + 1}.${adviceOn(text)}`,
        where,
      );
    }
  }

  /** The nodes that it selects. If there are none, `miss` may say why, as a further sentence. */
  select(root: OverlayNode): { nodes: OverlayNode[]; miss: string } {
    const whole = jsonOf(root);
    let nodes = [root];
    for (const segment of this.#segments) {
      const found: OverlayNode[] = [];
      // The library's own descent would not end in schemas that refer to each other.
      const holders = String(segment).startsWith('..') ? descendantsOf(nodes) : nodes;
      for (const holder of holders) {
        for (const key of this.#keysIn(holder, segment, whole)) found.push(holder.at(key));
      }
      if (found.length === 0) return { nodes: found, miss: describeMiss(nodes, segment) };
      nodes = found;
    }
    return { nodes, miss: '' };
  }

  #keysIn(holder: OverlayNode, { selectors }: Segment, whole: JSONValue): Key[] {
    const input = new JSONPathNode(jsonOf(holder), [], whole);
    try {
      return selectors.flatMap((one) => one.resolve(input)).flatMap(({ location }) => location);
    } catch (error) {
      if (!(error instanceof JSONPathError)) throw error;
      throw new ActionError(
        `${quote(this.text)} cannot be evaluated: ${error.message}.`,
        this.where,
      );
    }
  }
}

/** Each object and list from these down. A schema in another file is entered once, and no circle. */
export function* descendantsOf(starts: readonly OverlayNode[]): Generator<OverlayNode> {
  const entered = new Set<unknown>();
  const stack: (OverlayNode | { leaves: unknown })[] = starts.toReversed();
  let count = 0;
  for (let node = stack.pop(); node; node = stack.pop()) {
    if ('leaves' in node) {
      entered.delete(node.leaves);
      continue;
    }
    if (++count > MAX_DESCENDANTS) {
      throw new ActionError(`".." leads to more than ${MAX_DESCENDANTS} values. Narrow the query.`);
    }
    if (entered.has(node.followed.at(-1))) node = node.asWritten();
    const isFollowed = node.layers.length > 1;
    const identity = isFollowed ? node.followed.at(-1) : node.value;
    if (!isContainer(node.value) || entered.has(identity)) continue;
    entered.add(identity);
    if (!isFollowed || node.kind !== 'schema') stack.push({ leaves: identity });
    yield node;
    const members = node.members();
    for (const key of Object.keys(members).reverse()) {
      if (isContainer(members[key]))
        stack.push(node.at(Array.isArray(members) ? Number(key) : key));
    }
  }
}

/** The node as plain data for the library. A file is opened only when the query looks into it. */
function jsonOf(node: OverlayNode): JSONValue {
  if (formOf(node.value) === 'a single value') return node.value as JSONValue;
  return new Proxy(node.members(), {
    get: (members, key: string) =>
      isContainer(own(members, key)) ? jsonOf(node.at(key)) : members[key],
  }) as JSONValue;
}

function describeMiss(holders: readonly OverlayNode[], segment: Segment): string {
  const [selector] = segment.selectors;
  const name = selector instanceof jsonpath.selectors.NameSelector ? selector.name : undefined;
  const searched = name === undefined ? holders.flatMap((one) => one.children()) : holders;
  const stop = searched.find(({ value }) => referenceIn(value) !== undefined);
  if (stop) {
    const { $ref } = stop.value as JsonObject;
    return ` ${pathOf(stop)} is a $ref to ${quote(String($ref))}, which is not followed. Target the place that it points to.`;
  }
  const [only] = holders;
  if (!only || holders.length > 1 || name === undefined || String(segment).startsWith('..'))
    return '';
  const keys = formOf(only.value) === 'an object' ? Object.keys(only.members()) : [];
  return ` ${pathOf(only)} has no ${quote(name)}.${didYouMean(name, keys)}`;
}

/** For the habits of the JSONPath dialects that came before the RFC. */
function adviceOn(text: string): string {
  const bare = text.replace(/'(\\.|[^'\\])*'|"(\\.|[^"\\])*"/g, "''");
  if (!bare.startsWith('$')) return ' Start it with "$".';
  if (bare.includes('=~')) return " For a pattern, write search(@.name, 'pattern').";
  if (/[=!]==/.test(bare)) return ' Compare with == or !=.';
  if (/~|@property/.test(bare)) return ' A query can neither select nor test a key.';
  if (/[.[][\d/${]/.test(bare)) return " Put such a name in brackets: ['/books'], ['200'].";
  return '';
}
