import type { CST, ParsedNode, Scalar } from 'yaml';
import { MAX_NESTING } from '../limits.js';
import { Builder, type ParsedYaml } from './builder.js';
import { errorAt, notYaml, syntaxErrorOf, tooDeep } from './errors.js';
import { mended } from './mend.js';
import { loadYaml } from './package.cjs';
import {
  plainValue,
  shortTag,
  taggedValue,
  UNPRINTABLE,
  UNPRINTABLE_IN_QUOTES,
} from './scalars.js';

/** The library gives structure and text. Types, merges and repeated keys are the builder's. */
const OPTIONS = {
  schema: 'failsafe',
  resolveKnownTags: false,
  merge: false,
  uniqueKeys: false,
  strict: false,
} as const;

/** Reads any YAML with the library's own parser and composer, and says what is wrong with it. */
export function composeYaml(text: string): ParsedYaml {
  const { Composer } = loadYaml();
  let found: ParsedYaml | undefined;
  for (const { errors, contents, range } of new Composer(OPTIONS).compose(treesOf(text), true)) {
    if (errors.length > 0) {
      const better = mended(text, errors);
      if (better === text) throw syntaxErrorOf(errors, text);
      return composeYaml(better);
    }
    const builder = new Builder(text);
    addNode(contents, 0, builder, text);
    const { result } = builder;
    if (found?.value === undefined) found = result;
    else if (result.value !== undefined) {
      const message = 'a second YAML document starts here. Keep one to a file.';
      throw errorAt(text, range[0], 'invalid_syntax', message);
    }
  }
  return found as ParsedYaml;
}

/** The library has no limit on nesting, short of the end of the stack. */
function* treesOf(text: string): Generator<CST.Token> {
  const { Lexer, Parser } = loadYaml();
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    yield* parser.next(lexeme);
    // The document and a scalar are on it too.
    if (parser.stack.length > MAX_NESTING + 2) throw tooDeep(text, parser.offset);
  }
  yield* parser.end();
}

function addNode(node: ParsedNode | null, near: number, builder: Builder, text: string): void {
  const { isAlias, isMap, isScalar } = loadYaml();
  const offset = node?.range[0] ?? near;
  if (!node) builder.scalar(null, '', offset);
  else if (isAlias(node)) builder.alias(node.source, offset);
  else if (isScalar(node))
    builder.scalar(scalarValue(node, text), node.source, offset, node.anchor);
  else {
    const tag = shortTag(node.tag ?? '!');
    if (tag !== '!' && tag !== (isMap(node) ? '!!map' : '!!seq')) throw badTag(tag, offset, text);
    builder.open(isMap(node) ? {} : [], offset, node.anchor);
    if (!isMap(node)) for (const item of node.items) addNode(item, offset, builder, text);
    else {
      for (const { key, value } of node.items) {
        if (!node.flow) checkColon(key, offset, text);
        addKey(key, builder, text);
        addNode(value, offset, builder, text);
      }
    }
    builder.close();
  }
}

/** The library takes a stray colon, as in `security: []:`, for an entry with an empty key. */
function checkColon({ range: [start, end] }: ParsedNode, mapStart: number, text: string): void {
  if (start !== end) return;
  const columnOf = (offset: number) => offset - text.lastIndexOf('\n', offset);
  const colon = text.indexOf(':', start);
  if (colon === -1 || start === mapStart || columnOf(colon) === columnOf(mapStart)) return;
  throw notYaml(text, colon, 'this colon follows no key');
}

function addKey(key: ParsedNode, builder: Builder, text: string): void {
  const { isAlias, isScalar } = loadYaml();
  const [offset] = key.range;
  if (isAlias(key)) builder.aliasKey(key.source, offset);
  else if (isScalar(key)) {
    const value = scalarValue(key, text);
    const isMerging = key.tag ? shortTag(key.tag) === '!!merge' : key.type === 'PLAIN';
    if (key.anchor) builder.anchorKey(key.anchor, value, key.source);
    builder.key(key.source, offset, isMerging && key.source === '<<');
  } else {
    throw notYaml(text, offset, 'a key must be text. Put text that starts with { or [ in quotes');
  }
}

function scalarValue({ source, type, tag, range }: Scalar.Parsed, text: string): unknown {
  const forbidden = type?.startsWith('QUOTE') ? UNPRINTABLE_IN_QUOTES : UNPRINTABLE;
  const index = text.slice(range[0], range[1]).search(forbidden);
  if (index !== -1) throw notYaml(text, range[0] + index, 'it contains non-printable characters');
  if (!tag) return type === 'PLAIN' ? plainValue(source) : source;
  const value = taggedValue(source, tag);
  if (value === undefined) throw badTag(shortTag(tag), range[0], text);
  return value;
}

function badTag(tag: string, offset: number, text: string) {
  return notYaml(text, offset, `the tag ${tag} is unknown, or does not fit this value`);
}
