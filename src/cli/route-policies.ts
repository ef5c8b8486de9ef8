import type { ApiDocument, Operation } from '../core/model/operation.js';
import { isObject } from '../core/values.js';
import { declaresItself } from '../policies/scope.js';
import { describePolicies } from '../policies/summary.js';

const DOCUMENT = 'the document';

/** The policies in effect on an operation. Each phrase starts with its extension's name, less `x-`. */
export function policiesOf(operation: Operation): string[] {
  const declared = (name: string) => operation.extensions.get(`x-${name}`)?.value;
  const cors = declared('cors');
  const origins = [(isObject(cors) ? cors.origin : undefined) ?? '*'].flat().join(' ');
  const timeout = declared('timeout');
  return [
    operation.internal && 'internal',
    cors && `cors ${origins}`,
    timeout && `timeout ${timeout}`,
    ...describePolicies(operation),
  ].filter((phrase) => typeof phrase === 'string');
}

/** A document's policies, split into those that are inherited and each operation's departures. */
export class RoutePolicies {
  /** By where they stand: the document, or a path. */
  readonly #inherited = new Map<string, Set<string>>([[DOCUMENT, new Set()]]);
  readonly #own = new Map<Operation, string[]>();

  constructor(private readonly document: ApiDocument) {
    for (const operation of document.operations) {
      const own: string[] = [];
      for (const phrase of policiesOf(operation)) {
        const holder = this.#holderOf(operation, `x-${nameIn(phrase)}`);
        if (holder) this.#inherited.set(holder, this.#inheritedFrom(holder).add(phrase));
        else own.push(phrase);
      }
      this.#own.set(operation, own);
    }
  }

  /** One line for the document, and one for each path that has policies. */
  describeInherited(): string[] {
    return [...this.#inherited]
      .filter(([, phrases]) => phrases.size > 0)
      .map(([holder, phrases]) => `Inherited from ${holder}: ${[...phrases].join(', ')}`);
  }

  /** What the operation sets itself, and what it turns off. */
  describeOwn(operation: Operation): string[] {
    const above = [DOCUMENT, operation.path].flatMap((holder) => [...this.#inheritedFrom(holder)]);
    const inEffect = policiesOf(operation).map(nameIn);
    const off = [...new Set(above.map(nameIn))].filter((name) => {
      const value = operation.extensions.get(`x-${name}`)?.value;
      return !inEffect.includes(name) && (!value || !this.#holderOf(operation, `x-${name}`));
    });
    return [...(this.#own.get(operation) ?? []), ...off.map((name) => `no ${name}`)];
  }

  #inheritedFrom(holder: string): Set<string> {
    return this.#inherited.get(holder) ?? new Set();
  }

  /** None if the operation has the extension itself. */
  #holderOf(operation: Operation, name: string): string | undefined {
    const where = operation.extensions.get(name)?.where;
    if (!where || name === 'x-internal' || declaresItself(operation, { name })) return undefined;
    const [path, own] = [where.pointer, `${operation.where.pointer}/`];
    if (where.source === operation.where.source && path.startsWith(own)) return undefined;
    const isAtRoot = where.source === this.document.where.source && path.startsWith('/x-');
    return isAtRoot ? DOCUMENT : operation.path;
  }
}

const nameIn = (phrase: string) => phrase.replace(/ .*/s, '');
