import type { Exchange } from '../../../core/http/exchange.js';
import type { Operation } from '../../../core/model/operation.js';
import { decodeLeniently, parseTemplate } from '../../../core/model/path-template.js';
import type { Faults } from '../../../core/settings/faults.js';
import { didYouMean, quote } from '../../../core/settings/suggest.js';
import type { Named } from '../../extensions.js';
import { digestText, Encoder } from '../key/encode.js';
import { PathParameter } from './path-parameters.js';
import { withLowerUuids } from './spellings.js';

export type PathSource = Pick<Exchange, 'context' | 'pathValues'>;

/** Gives the text that stands for a path parameter in a tag. */
type ValueText = (parameter: PathParameter, validated: unknown, sent: string) => string;

const asSent: ValueText = (_parameter, _validated, sent) => decodeLeniently(sent);

/** So that `/books/007` and `/books/7` are one book. */
const asValidated: ValueText = (_parameter, validated, sent) =>
  validated === undefined || typeof validated === 'object'
    ? decodeLeniently(sent)
    : String(validated);

const inOneSpelling: ValueText = (parameter, validated, sent) =>
  typeof validated === 'number'
    ? String(validated)
    : parameter.inTag(asValidated(parameter, validated, sent));

/** Only `x-parse` knows which texts make the same object. */
const asParsed: ValueText = (parameter, validated, sent) => {
  if (typeof validated !== 'object') return inOneSpelling(parameter, validated, sent);
  const encoder = new Encoder();
  const { toJSON } = Object(validated);
  const text = encoder.value(toJSON?.call(validated) ?? parameter.inUsualSpelling(validated));
  return encoder.incomplete ? inOneSpelling(parameter, validated, sent) : digestText(text);
};

export function userTag(text: string): string {
  return `tag:${text}`;
}

/** The tag that a read and a write of one path have in common. */
export function pathTag(operation: Operation): Tag {
  const { literals, names } = parseTemplate(operation.path.replace(/\/$/, ''));
  return new Tag(operation, `path:${sharedBasePath(operation)}`, literals, names);
}

/** Under `servers: 'all'` a read and a write may meet under any server, not only their first. */
export function sharedBasePath({ servesAll, basePath }: Operation): string {
  return servesAll ? '' : basePath;
}

export function declaredTag({ name, where }: Named, operation: Operation, faults: Faults): Tag {
  const { literals, names } = parseTemplate(name);
  const known = parseTemplate(operation.path).names;
  for (const unknown of names.filter((one) => !known.includes(one))) {
    faults.error(
      'invalid_extension',
      `the tag ${quote(name)} names {${unknown}}, which is no path parameter of ${quote(operation.id)}.` +
        didYouMean(unknown, known, 'Only path parameters can stand in a tag.'),
      where,
    );
  }
  return new Tag(operation, userTag(''), literals, names);
}

/** A tag's template, such as `book:{id}`, for one operation. */
export class Tag {
  readonly #start: string;
  readonly #parameters: readonly { parameter: PathParameter; after: string }[];

  constructor(
    operation: Operation,
    prefix: string,
    [first = '', ...literals]: readonly string[],
    names: readonly string[],
  ) {
    this.#start = prefix + first;
    this.#parameters = names.map((name, index) => ({
      parameter: new PathParameter(operation, name),
      after: literals[index] ?? '',
    }));
  }

  get hasSpellings(): boolean {
    return this.#parameters.some(({ parameter }) => parameter.usual);
  }

  addForRead(source: PathSource, tags: string[]): void {
    tags.push(this.#fill(source, inOneSpelling));
    for (const { parameter } of this.#parameters) {
      if (typeof source.context.params?.[parameter.key] !== 'object') continue;
      tags.push(this.#fill(source, asParsed));
      return;
    }
  }

  /** Every spelling, since a read may type or transform its parameters in another way. */
  addForWrite(source: PathSource, tags: string[]): void {
    this.addForRead(source, tags);
    tags.push(this.#fill(source, asValidated), this.#fill(source, asSent));
  }

  /** Another's tag as this template would spell it, if it fits the template. */
  respell(tag: string): string | undefined {
    if (!tag.startsWith(this.#start)) return undefined;
    let respelled = this.#start;
    let from = respelled.length;
    for (const [index, { parameter, after }] of this.#parameters.entries()) {
      const isLast = index === this.#parameters.length - 1;
      const to = isLast ? tag.length - after.length : tag.indexOf(after, from);
      if (to < from || !tag.startsWith(after, to)) return undefined;
      respelled += parameter.inTag(tag.slice(from, to)) + after;
      from = to + after.length;
    }
    return respelled;
  }

  #fill({ context, pathValues }: PathSource, textOf: ValueText): string {
    let tag = this.#start;
    for (const { parameter, after } of this.#parameters) {
      const { key, position } = parameter;
      tag += textOf(parameter, context.params?.[key], pathValues[position] ?? '') + after;
    }
    return tag;
  }
}

/** The tags of an API's cached reads, whose parameters say which spellings mean the same. */
export class ReadTags {
  readonly #withSpellings: Tag[] = [];

  add(tag: Tag): void {
    if (tag.hasSpellings) this.#withSpellings.push(tag);
  }

  /** The given tags, and each as the reads would spell it. */
  spellingsOf(tags: readonly string[]): string[] {
    const all = new Set(tags);
    for (const tag of [...all]) {
      all.add(withLowerUuids(tag));
      for (const template of this.#withSpellings) all.add(template.respell(tag) ?? tag);
    }
    return [...all];
  }
}
