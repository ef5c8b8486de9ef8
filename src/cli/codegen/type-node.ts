import type { Schema } from '../../core/model/schema/index.js';
import { type Doc, stringLiteral } from './source-text.js';
import type { Variant } from './variants.js';

/** A TypeScript type, before it is printed. */
export type TypeNode =
  | { readonly kind: 'name'; readonly name: string; readonly of?: readonly TypeNode[] }
  | Reference
  | { readonly kind: 'union' | 'intersection'; readonly members: readonly TypeNode[] }
  | { readonly kind: 'array'; readonly item: TypeNode }
  | Tuple
  | ObjectNode;

/** A schema that has a declaration of its own, whose name is chosen when all are known. */
export interface Reference {
  readonly kind: 'reference';
  readonly schema: Schema;
  readonly variant: Variant;
}

export interface Tuple {
  readonly kind: 'tuple';
  readonly items: readonly TypeNode[];
  readonly minimum: number;
  readonly rest: TypeNode;
}

export interface ObjectNode {
  readonly kind: 'object';
  readonly properties: readonly Property[];
  /** The type of every other key. */
  readonly index?: TypeNode | undefined;
}

export interface Property {
  readonly name: string | number;
  readonly type: TypeNode;
  readonly optional?: boolean;
  readonly doc?: Doc;
}

export function named(name: string, ...of: TypeNode[]): TypeNode {
  return of.length > 0 ? { kind: 'name', name, of } : { kind: 'name', name };
}

export const UNKNOWN = named('unknown');
export const NEVER = named('never');
export const UNDEFINED = named('undefined');
export const STRING = named('string');
export const BUFFER = named('Buffer');
export const FILE = named('specwire.UploadedFile');

export function objectOf(properties: readonly Property[], index?: TypeNode): ObjectNode {
  return { kind: 'object', properties, index };
}

export function arrayOf(item: TypeNode): TypeNode {
  return { kind: 'array', item };
}

export function union(members: readonly TypeNode[]): TypeNode {
  return combine('union', members, NEVER, UNKNOWN);
}

export function intersection(members: readonly TypeNode[]): TypeNode {
  return combine('intersection', members, UNKNOWN, NEVER);
}

function combine(
  kind: 'union' | 'intersection',
  given: readonly TypeNode[],
  neutral: TypeNode,
  absorbing: TypeNode,
): TypeNode {
  const all = given.flatMap((member) => (member.kind === kind ? member.members : [member]));
  if (all.includes(absorbing)) return absorbing;
  const distinct = new Map(all.map((member) => [identityOf(member), member]));
  const members = [...distinct.values()].filter((member) => member !== neutral);
  return members.length > 1 ? { kind, members } : (members[0] ?? neutral);
}

function identityOf(node: TypeNode): unknown {
  return node.kind === 'name' && !node.of ? node.name : node;
}

/** The type of exactly this JSON value. */
export function literal(value: unknown): TypeNode {
  if (typeof value === 'string') return named(stringLiteral(value));
  if (typeof value === 'bigint') return named(`${value}n`);
  if (typeof value === 'number' && !Number.isFinite(value)) return NEVER;
  if (typeof value !== 'object' || value === null) return named(String(value));
  if (Array.isArray(value)) {
    return { kind: 'tuple', items: value.map(literal), minimum: value.length, rest: NEVER };
  }
  const properties = Object.entries(value).map(([name, item]) => ({ name, type: literal(item) }));
  return objectOf(properties, properties.length === 0 ? NEVER : undefined);
}

/** The names, such as `Date`, that stand anywhere in these types. */
export function namesUsedIn(types: readonly TypeNode[]): Set<string> {
  const names = new Set<string>();
  const nodes = new Set(types);
  for (const node of nodes) {
    if (node.kind === 'name') names.add(node.name);
    for (const child of childrenOf(node)) if (child) nodes.add(child);
  }
  return names;
}

function childrenOf(node: TypeNode): readonly (TypeNode | undefined)[] {
  if ('members' in node) return node.members;
  if (node.kind === 'object') return [...node.properties.map(({ type }) => type), node.index];
  if (node.kind === 'tuple') return [...node.items, node.rest];
  if (node.kind === 'array') return [node.item];
  return (node.kind === 'name' && node.of) || [];
}
