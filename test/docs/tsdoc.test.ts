import ts from 'typescript';
import { expect, test } from 'vitest';
import { ENTRIES } from '../../scripts/entries.js';

test('every exported name has a doc comment with an example', { timeout: 240_000 }, () => {
  const files = ENTRIES.map((entry) => `src/${entry}.ts`);
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  // The declarations of other packages say nothing about this, and take long to read.
  const host = ts.createCompilerHost(options);
  host.readFile = (file) => (file.includes('node_modules') ? undefined : ts.sys.readFile(file));
  const program = ts.createProgram(files, options, host);
  const checker = program.getTypeChecker();
  const exported = files
    .flatMap((file) =>
      checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file))),
    )
    .map((name) => (name.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(name) : name));
  const isDocumented = (symbol) =>
    symbol.getDocumentationComment(checker).length > 0 &&
    symbol.getJsDocTags(checker).some(({ name }) => name === 'example');

  expect(exported.map(({ name }) => name)).toContain('createApi');
  expect(exported.filter((symbol) => !isDocumented(symbol)).map(({ name }) => name)).toEqual([]);
});
