import { execFileSync } from 'node:child_process';
import { RegExpParser } from '@eslint-community/regexpp';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { degreeOf } from '../../src/core/model/pattern/growth.js';
import { nativePattern, obstacleOf } from '../../src/core/model/pattern/index.js';
import { linearTest } from '../../src/core/model/pattern/linear.js';

function parsed(written) {
  const native = nativePattern(written);
  const { source, unicode } = native;
  const tree = new RegExpParser().parsePattern(source, 0, source.length, { unicode });
  return { native, tree, linear: () => linearTest(tree, unicode) };
}

const ATOMS = String.raw`a b . \s \S \w \W \d \D \n \0 \cJ \x61 é 📚 \ud83d \udcda \u{1f4da} \/ \.
  [ab] [^a] [^] [] [\s\d] [^\S\n] [\b] [a-é] [^📚] [\ud800-\udfff] \p{L} \P{L} [^\p{Lu}\s] \p{Cs}
  \_ [\w-.] ] a{,2} [[:alpha:]] \z \Q`.split(/\s+/);
const CHARACTERS = [
  ...'abAz_1 -.]/é📚😀\0\b\t\n\v\f\r\x85\xa0\u180e\u2028\u2029\u3000\ufeffſK٣\u{1d83d}',
  ...['\ud83d', '\udcda'],
];

const { pattern } = fc.letrec((tie) => ({
  pattern: fc
    .array(fc.array(tie('element'), { maxLength: 3 }), { minLength: 1, maxLength: 2 })
    .map((branches) => branches.map((elements) => elements.join('')).join('|')),
  element: fc.oneof(
    { arbitrary: fc.constantFrom('^', '$', '\\b', '\\B'), weight: 1 },
    {
      arbitrary: fc
        .tuple(
          tie('atom'),
          fc.constantFrom('', '', '*', '+', '?', '*?', '{2}', '{0}', '{1,3}', '{2,}', '{1,300}'),
        )
        .map((both) => both.join('')),
      weight: 5,
    },
  ),
  atom: fc.oneof(
    { maxDepth: 2, withCrossShrink: true },
    { arbitrary: fc.constantFrom(...ATOMS), weight: 3 },
    { arbitrary: tie('pattern').map((inner) => `(${inner})`), weight: 1 },
  ),
}));

test('the linear engine gives the results of the native one', () => {
  const text = fc.string({ unit: fc.constantFrom(...CHARACTERS), maxLength: 4 });
  const texts = fc.array(text, { minLength: 30, maxLength: 30 });
  fc.assert(
    fc.property(pattern, fc.boolean(), texts, (inner, isWhole, some) => {
      const written = isWhole ? `^(?:${inner})$` : inner;
      const { native, linear } = parsed(written);
      fc.pre(!native.unicode || !written.includes('\\B'));
      fc.pre(written.split('300').length <= 2);
      const matches = linear();
      expect(some.filter((one) => matches(one) !== native.test(one))).toEqual([]);
    }),
    { numRuns: 1000 },
  );
});

test.each(['\\s', '\\w', '\\d', '.', '\\p{L}', '\\P{Script=Han}', '\\p{Cs}'])(
  'both engines agree on every character for %s',
  (set) => {
    const { native, linear } = parsed(`^${set}$`);
    const matches = linear();
    const differing = [];
    for (let point = 0; point <= 0x10ffff; point += point < 0x20000 ? 1 : 97) {
      const character = String.fromCodePoint(point);
      if (matches(character) !== native.test(character)) differing.push(point);
    }
    expect(differing).toEqual([]);
  },
);

test.each([
  ['^a{1500,2500}$', [1499, 1500, 2001, 2500, 2501]],
  ['^a{0,300}$', [0, 16, 17, 300, 301]],
  ['^a{1001,}$', [1000, 1001, 5000]],
  ['^(a{40}){26,51}$', [1000, 1040, 1041, 2040, 2080]],
])("%s keeps its results past RE2's limit on counts", (written, lengths) => {
  const { native, linear } = parsed(written);
  const texts = lengths.map((length) => 'a'.repeat(length));
  expect(texts.map(linear())).toEqual(texts.map((text) => native.test(text)));
});

test.each([
  [1, String.raw`^[a-z]+(-[a-z]+)*$ ^([0-9a-f]{2})+$ ^(\w+(,|$))+ [a-z]+ (a+)+ ^(a|ab)*$ ^(a*b)*$`],
  [1, String.raw`^(\d{1,3}\.){3}\d{1,3}$ ^(a+b|a+c)$ ^(\p{L}+\p{N})*$ ^(a?)*$ a{1,99}@`],
  [2, String.raw`\s+$ [a-z]+@ ^\d+\d*$ ^.*a.*$ ^(a+){2}$ ^((?!.*x).)*$`],
  [3, '^.*a.*b.*$ a+a+b'],
  [Infinity, String.raw`^(a+)+$ ^(a*)*$ ^(a|a)*$ ^(a|b|ab)*$ ^(a{1,2})+$ ^(\w+\s?){1,50}$ (a+)+b`],
  [Infinity, String.raw`^(a?){30}a{30}$ ^(a?a?)*$ ^(a(|))*$ ^(?=(a+)+$) a((b+)+c)? ^(\p{L}|é)+$`],
  [Infinity, String.raw`^(a+){30} ^(.*,){12}x ^(a+)+\b ^(\d{12}|\d{16})*$`],
])('backtracking grows by the power of %s in %s', (degree, patterns) => {
  const wrong = patterns.split(' ').filter((one) => degreeOf(parsed(one).tree) !== degree);
  expect(wrong).toEqual([]);
});

test.each([
  ['^(a+)+(?<!b)$', 'a lookbehind'],
  ['^(?<x>a+)+\\k<x>$', 'a backreference'],
  ['^(a{1,999}b?){1,999}$', 'counts that are too high'],
  ['(a+)+b|\\B', '\\B'],
  ['^(a+b?){1,999}$', 'counts that are too high'],
  ['^(?<x>a+)+$', undefined],
  ['^(?=.*\\d)(?=.*[a-z]).{8,}$', undefined],
])('the obstacle in %s is %s', (written, obstacle) => {
  expect(obstacleOf(written)).toBe(obstacle);
});

test('the parser and the linear engine are loaded only when a pattern needs them', () => {
  const script = `
    import { createRequire } from 'node:module';
    import { createApi } from './dist/index.js';
    const { cache } = createRequire(import.meta.url);
    const loaded = () => ['regexpp', 're2js'].filter((name) => Object.keys(cache).join().includes(name));
    const patterns = { Plain: '^[a-z]+$', Grouped: '^a+(-a+)*$', Nested: '^(a+)+$' };
    const schemas = Object.fromEntries(Object.entries(patterns).map(([name, pattern]) => [name, { pattern }]));
    const spec = { openapi: '3.1.0', info: { title: 'Test', version: '1' }, components: { schemas } };
    const api = await createApi({ spec, logger: false });
    console.log(JSON.stringify(Object.keys(patterns).map((name) => api.validate(name, 'aaaa').valid && loaded())));
  `;
  const output = execFileSync(process.execPath, ['--input-type=module', '-e', script]);
  expect(JSON.parse(output)).toEqual([[], ['regexpp'], ['regexpp', 're2js']]);
});
