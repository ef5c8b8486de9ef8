import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { COMPILERS, typedProject } from '../../../scripts/typed-project.js';
import { documentOf } from '../../support/documents.js';
import { serve } from '../../support/serve.js';
import { awkwardDocument } from './awkward-document.js';

const SLOW = 240_000;
let project;
const inProject = (name) => join(project.folder, name);

function generate(document, out, ...flags) {
  const { status, output } = project.specwire('types', document, '--out', out, ...flags);
  expect(status, output).toBe(0);
}

beforeAll(() => {
  project = typedProject();
  cpSync(new URL('fixtures', import.meta.url), project.folder, { recursive: true });
  writeFileSync(inProject('awkward.json'), JSON.stringify(awkwardDocument()));
  writeFileSync(inProject('empty.json'), JSON.stringify(documentOf({})));
  generate('empty.json', 'empty.generated.ts');
  generate('shop.yaml', 'shop.generated.ts');
  generate('people.yaml', 'people.generated.ts');
  generate('composed.yaml', 'composed.generated.ts');
  generate('events.yaml', 'events.generated.ts');
  generate('library.json', 'library.generated.ts');
  generate('club.yaml', 'club.generated.ts');
  for (const copy of ['club-unaugmented', 'club-misspelt']) {
    cpSync(inProject('club.generated.ts'), inProject(`${copy}.generated.ts`));
  }
  writeFileSync(
    inProject('other.yaml'),
    '{ handlerArgument: flat, uploads: { mediaTypes: [image/*] } }',
  );
  generate('shop.yaml', 'configured.d.ts', '--config', 'other.yaml');
  expect(project.specwire('scaffold', 'awkward.json').status).toBe(0);
  return project.remove;
}, SLOW);

// Each mistake in the fixtures has a @ts-expect-error, so one that compiles fails the test too.
describe.each(COMPILERS)('%s', (compiler) => {
  test('accepts sound code, and refuses each mistake', { timeout: SLOW }, () => {
    expect(project.compile(compiler, ['*.ts', 'api'])).toEqual({ status: 0, output: '' });
  });

  test('does so with legacy decorators and plain strictness', { timeout: SLOW }, () => {
    const options = { experimentalDecorators: true, exactOptionalPropertyTypes: false };
    const result = project.compile(compiler, ['controllers.ts', 'registry.ts'], options);
    expect(result).toEqual({ status: 0, output: '' });
  });

  test('says in a few lines what is wrong with a reply, and where', { timeout: SLOW }, () => {
    const errors = project
      .compile(compiler, ['refused'])
      .output.trim()
      .split(/\n(?! )/);
    const complaints = [
      'getBook: body.title is missing',
      'getBook: status 418 is not among its responses',
      'getBook: body.id has the wrong type',
      'listBooks: body[].tags[] has the wrong type',
      'getBook: body may be undefined',
      "getBook: the handler must take Context<'getBook'>",
    ];
    expect(errors).toEqual([
      expect.stringMatching(/^club-misspelt.*'"kye"'/s),
      ...complaints.map((text) => expect.stringContaining(`'{ error: "${text}"; }'`)),
      expect.stringMatching(/^refused.replies.ts\(42,5\).*Result<"getBook">.*'title' is missing/s),
      expect.stringMatching(/^refused.replies.ts\(47,5\).*Type '418' is not assignable/s),
    ]);
    const lengths = errors.map((error) => error.split('\n').length);
    expect(Math.max(...lengths.slice(1, -2))).toBe(1);
    expect(Math.max(...lengths)).toBeLessThanOrEqual(5);
  });
});

test("a document's text stays text, and its scaffold boots", () => {
  const source = readFileSync(inProject('api/api.generated.ts'), 'utf8');
  const comments = source.match(/^ *\/?\*.*$/gm).join('\n');
  expect(comments).toContain('*\\/ process.exit(7)');
  expect(comments.match(/@ts-|@internal|@jsx/)).toBeNull();
  expect(source.match(/[\u2028\u2029\u202e\r]/)).toBeNull();
  const { status, output } = project.specwire('check', 'awkward.json', '--controllers', 'api');
  expect(status, output).toBe(0);
});

test('descriptions become doc comments', () => {
  const source = readFileSync(inProject('shop.generated.ts'), 'utf8');
  expect(source).toContain('/** Something to read. */\nexport type Book =');
  expect(source).toContain('/** As on the cover. */\n  title: string;');
});

/** An expression with the value's own type. */
function expression(value) {
  if (Buffer.isBuffer(value)) return 'Buffer.alloc(0)';
  if (value instanceof Date) return 'new Date()';
  if (typeof value === 'bigint') return `${value}n`;
  if (Array.isArray(value)) return `[${value.map(expression)}]`;
  if (typeof value !== 'object' || value === null) return String(JSON.stringify(value));
  return `{${Object.entries(value).map(([key, item]) => `${JSON.stringify(key)}: ${expression(item)}`)}}`;
}

test('what the runtime gives a handler has the generated type', { timeout: SLOW }, async () => {
  const typed = (type, body) => ({ headers: { 'content-type': type }, body });
  const part = (name, rest) => `--b\r\nContent-Disposition: form-data; name="${name}"${rest}\r\n`;
  const file = (name) => part(name, '; filename="a"\r\nContent-Type: image/png\r\n\r\nPNG');
  const form = `${file('image')}${file('extras')}${file('scan')}${part('width', '\r\n\r\n3')}--b--\r\n`;
  const book = { title: 'Emma', code: 'a', added: '2020-01-01T00:00:00Z', size: [1, 'cm'] };
  const requests = {
    getBook: [
      'GET',
      '/books/1?page_size=2&since=2020-01-01T00:00:00Z&pages=3-7',
      { headers: { 'x-count': '1', cookie: 'seen=yes' } },
    ],
    addBook: ['POST', '/books', { json: book }],
    addPet: ['POST', '/pets', { json: { species: 'Cat', name: 'Tom', lives: 9 } }],
    addAccount: ['POST', '/accounts', { json: { email: 'a', at: '2020-01-01' } }],
    addCover: ['POST', '/covers', typed('multipart/form-data; boundary=b', form)],
    putCover: ['PUT', '/covers', typed('image/png', 'PNG')],
    addNote: ['POST', '/notes', typed('text/plain', '1')],
    putNote: ['PUT', '/notes', typed('application/xml', '<a/>')],
    pipe: ['POST', '/feed', typed('application/jsonl', JSON.stringify(book))],
    count: ['POST', '/counts', typed('application/json', '{"total":9007199254740993,"small":1}')],
    draft: ['PUT', '/counts?step=x', { json: { total: 'x' } }],
    search: ['QUERY', '/search'],
  };
  const lines = [];
  const record = (context) => {
    for (const name of ['params', 'query', 'headers', 'cookies', 'body', 'input']) {
      lines.push(
        `fits<Context<'${context.operationId}'>['${name}']>(${expression(context[name])});`,
      );
    }
  };
  const { request } = await serve({
    spec: inProject('shop.yaml'),
    handlers: Object.fromEntries(Object.keys(requests).map((id) => [id, record])),
    unbound: 'stub',
    validation: { responses: 'off' },
    transforms: { range: () => ({ from: 3, to: 7 }), untold: String },
    defaults: { lang: () => 'en' },
  });
  for (const [id, call] of Object.entries(requests)) {
    expect((await request(...call)).status, id).toBeLessThan(300);
  }
  // Headers and cookies have an index of text as well, which no literal with a number can meet.
  const checks = lines.map((line) =>
    line.replace(
      /^fits<(.*\['(?:headers|cookies)'\])>\((.*)\);$/,
      'fits<Declared<$1>>($2 as const);',
    ),
  );
  const head = `import type { Context } from './shop.generated.js';
    type Declared<T> = { [K in keyof T as string extends K ? never : K]: T[K] } & { [name: string]: unknown };
    declare function fits<T>(value: T): void;`;
  writeFileSync(inProject('seen.mts'), [head, ...checks].join('\n'));
  expect(project.compile('typescript-latest', ['seen.mts'])).toEqual({ status: 0, output: '' });
});
