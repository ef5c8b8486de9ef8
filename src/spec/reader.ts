import type { FaultCode } from '../core/settings/codes.js';
import { Faults } from '../core/settings/faults.js';
import { nearest, quote } from '../core/settings/suggest.js';
import { isObject } from '../core/values.js';
import { isContainer, type Node, type ObjectNode } from './node.js';
import type { References, Severity } from './references/index.js';
import { listOf } from './resolution/composed.js';

/** The fields of one kind of object. */
export interface FieldNames {
  readonly of: string;
  /** Those whose misspelling would leave something unenforced. */
  readonly enforced: readonly string[];
  readonly all: ReadonlySet<string>;
}

export function fieldNames(of: string, enforced: string, others: string): FieldNames {
  return { of, enforced: enforced.split(' '), all: new Set(`${enforced} ${others}`.split(' ')) };
}

/**
 * What a `$ref` stands for, which decides what becomes of the fields beside it.
 *
 * - `component`: a parameter, a response or the like, where OpenAPI has a Reference Object.
 * - `object`: any other of OpenAPI's objects, such as a path item or an operation.
 * - `collection`: a list, or a map whose keys the author chose.
 * - `setting`: the value of one of specwire's `x-` fields.
 */
export type Role = 'component' | 'object' | 'collection' | 'setting';

export interface Resolver {
  readonly references: References;
  resolve(written: Node, role: Role, severity: Severity): Node | undefined;
}

/**
 * Takes values of the expected form from nodes, through references, and reports the rest. An empty
 * value of the wrong form (`parameters: {}`) says nothing, so it is only a flaw.
 */
export class Reader {
  readonly references: References;

  constructor(
    private readonly resolver: Resolver,
    readonly faults: Faults,
    private readonly code: FaultCode = 'invalid_document',
    private readonly severity: Severity = 'error',
  ) {
    this.references = resolver.references;
  }

  /** A reader of the same document whose errors have another code. */
  withCode(code: FaultCode): Reader {
    return new Reader(this.resolver, this.faults, code, this.severity);
  }

  /** A reader of the same document that reports nothing. */
  lenient(): Reader {
    return new Reader(this.resolver, new Faults(), this.code, 'quiet');
  }

  /** What the node means, in whatever form. Schemas have rules of their own, and do not come here. */
  resolve(node: Node, role: Role, severity = this.severity): Node | undefined {
    return this.resolver.resolve(node, role, severity);
  }

  /** What the text of a schema's `$ref` points at, which may be another reference. */
  target(reference: Node): Node | undefined {
    return this.references.resolve(reference, this.severity);
  }

  object(node: Node | undefined, role: Role = 'object'): ObjectNode | undefined {
    const target = node && this.resolve(node, role);
    if (!target || isObject(target.value)) return target as ObjectNode | undefined;
    return this.refuse(target, 'an object');
  }

  entries(node: Node | undefined): [key: string, node: Node][] {
    const map = node && this.object(node, 'collection');
    if (!map) return [];
    return Object.keys(map.value)
      .filter((key) => map.value[key] !== undefined)
      .map((key) => [key, map.at(key)]);
  }

  list(node: Node | undefined): Node[] | undefined {
    const target = node && this.resolve(node, 'collection');
    if (!target) return undefined;
    if (!Array.isArray(target.value)) return this.refuse(target, 'a list');
    return target.value.map((_, index) => target.at(index));
  }

  /** The value of one of specwire's `x-` fields. Each item of a list may be a reference too. */
  setting(node: Node): Node | undefined {
    const target = this.resolve(node, 'setting');
    if (!target || !Array.isArray(target.value)) return target;
    const items = target.value.map((_, index) => this.resolve(target.at(index), 'setting'));
    return items.every((item) => item !== undefined) ? listOf(items, target) : undefined;
  }

  flag(parent: ObjectNode, key: string): boolean | undefined {
    const value = parent.value[key];
    if (value === undefined || typeof value === 'boolean') return value;
    // YAML 1.1 has `yes` and `no`, and some generators quote everything.
    if (typeof value === 'string' && /^(true|yes|on|false|no|off)$/i.test(value)) {
      const meant = /^(true|yes|on)$/i.test(value);
      this.flaw(`${key} should be ${meant}, not ${quote(value)}.`, parent.at(key));
      return meant;
    }
    return this.refuse(parent.at(key), 'true or false');
  }

  /** Text that has a meaning, which YAML may have taken for a number. */
  name(node: Node | undefined): string | undefined {
    if (!node) return undefined;
    return textOf(node.value) ?? this.refuse(node, 'text');
  }

  checkFields(node: ObjectNode, { of, enforced, all }: FieldNames): void {
    for (const key of Object.keys(node.value)) {
      if (all.has(key) || key.startsWith('x-') || node.value[key] === undefined) continue;
      const meant = nearest(key, all);
      const advice = meant ? `Did you mean ${quote(meant)}?` : 'It is ignored.';
      const message = `${of} has no field ${quote(key)}. ${advice}`;
      const isLost = meant && enforced.includes(meant) && node.value[meant] === undefined;
      if (isLost) this.error(message, node.at(key));
      else this.flaw(message, node.at(key));
    }
  }

  refuse(node: Node, expected: string): undefined {
    const message = `${subjectOf(node)} must be ${expected}, not ${describe(node.value)}.`;
    if (isEmpty(node.value)) this.flaw(`${message} It is ignored.`, node);
    else if (this.code === 'invalid_schema' && isObject(node.value)) {
      // Generators leave a property named `type` or `required` among the keywords.
      this.error(message + this.references.suggestRemoving(node, 'leaves it out'), node);
    } else this.error(message, node);
  }

  error(message: string, { where }: Node): undefined {
    this.faults.error(this.code, message, where);
  }

  flaw(message: string, { where }: Node): undefined {
    this.faults.warn('document_flaw', message, where);
  }
}

export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') return value;
  const type = typeof value;
  return type === 'number' || type === 'bigint' || type === 'boolean' ? String(value) : undefined;
}

function isEmpty(value: unknown): boolean {
  return isContainer(value) ? Object.keys(value).length === 0 : value == null || value === '';
}

function subjectOf({ where }: Node): string {
  const [key, parent] = where.path.reverse();
  if (key === undefined) return 'the file';
  return typeof key === 'number' ? `item ${key + 1} of ${quote(String(parent))}` : quote(key);
}

function describe(value: unknown): string {
  if (typeof value === 'string') return quote(value.slice(0, 80));
  if (Array.isArray(value)) return 'a list';
  return isObject(value) ? 'an object' : String(value);
}
