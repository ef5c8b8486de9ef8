import { resolve } from 'node:path';
import type { Fault } from '../../core/settings/faults.js';
import { packageRoot } from '../package.js';
import { canCache, codeCacheOf } from './code-cache.js';
import { IMPORT_FUNCTION, withoutDynamicImports } from './dynamic-imports.js';
import { externalImports } from './external-imports.js';
import { optionalFileOf, refuseNativePackages, runtimeFile, specwireImports } from './imports.js';
import type { Plan } from './plan.js';
import { quickStart } from './quick-start.js';
import { faultOf, runEsbuild } from './run-esbuild.js';
import { OPTIONAL_FOLDER, SERVER_FILE } from './runtime/contents.js';
import { CODE_CACHE_FILE } from './runtime/launch.js';
import { ENTRY_NAME, portableMap } from './source-map.js';
import { sourceFiles } from './sources.js';

export type Target = 'node' | 'lambda';

export interface Bundle {
  /** Contents by path, relative to the build's folder. */
  readonly files: Map<string, string | Buffer>;
  readonly warnings: Fault[];
}

export const FIRST_LINE = '// Written by "specwire build". Change the project, and build it again.';

/**
 * Opens the function that `launch` calls, and gives CommonJS code what an ES module lacks. The
 * server's folder stands for the project's. The empty line takes the place of `FIRST_LINE`.
 */
const PREAMBLE = `
(function (__importMeta, __externals, __contents, require, ${IMPORT_FUNCTION}) { 'use strict';
var __started;
var __locateSource = (name) => {
  const [path, url] = [require('node:path'), require('node:url')];
  const file = path.resolve(url.fileURLToPath(__importMeta.url), '..', name);
  return { file, folder: path.dirname(file), href: url.pathToFileURL(file).href };
};
var { file: __filename, folder: __dirname } = __locateSource('${SERVER_FILE}');`;

const text = JSON.stringify;

const LOCATOR_WARNING =
  'this file asks where it is. A file that it reads or requires from there is not in the build: ' +
  'import it, or copy it to the same place in the output folder.';

/** Joins the project, specwire and their packages. Throws a `BootError` for code that it cannot. */
export async function bundle(plan: Plan, target: Target, external: string[]): Promise<Bundle> {
  const optional = new Set<string>();
  const locators = new Set<string>();
  const externals = new Set<string>();
  const server = await runEsbuild({
    stdin: { contents: entryOf(plan, target), resolveDir: process.cwd(), sourcefile: ENTRY_NAME },
    // The only format that allows a top-level await in the project's files.
    format: 'esm',
    sourcemap: 'linked',
    banner: { js: PREAMBLE },
    footer: { js: 'return __started; })' },
    define: { 'import.meta': '__importMeta' },
    external,
    plugins: [
      specwireImports(plan, external, optional),
      quickStart(),
      refuseNativePackages(),
      externalImports(externals),
      sourceFiles(locators),
    ],
  });
  const script = await withoutDynamicImports(server.code);
  const files: Bundle['files'] = new Map([
    [SERVER_FILE, await serverFileOf(script, [...externals].sort(), plan, target)],
    [`${SERVER_FILE}.map`, portableMap(server.map)],
  ]);
  // Lambda chooses Node's version and flags itself, and V8 would refuse the cache.
  if (target === 'node' && canCache(script)) files.set(CODE_CACHE_FILE, codeCacheOf(script));
  for (const name of [...optional].sort()) {
    const contents = `module.exports = require(${text(name)});`;
    const { code } = await runEsbuild({
      stdin: { contents, resolveDir: packageRoot() },
      format: 'cjs',
      plugins: [sourceFiles(new Set())],
    });
    files.set(`${OPTIONAL_FOLDER}/${optionalFileOf(name)}`, code);
  }
  // A config file does so to name the document, which the server carries.
  locators.delete(plan.contents.configFile ?? '');
  const warnings = [
    ...server.warnings.map((message) => faultOf('warning', message)),
    ...[...locators]
      .sort()
      .map((file) => ({ ...faultOf('warning', { text: LOCATOR_WARNING }), file })),
  ];
  return { files, warnings };
}

function entryOf({ modules }: Plan, target: Target): string {
  const loaders = modules.map((name) => `[${text(name)}]: () => import(${text(resolve(name))})`);
  return `import { start } from ${text(runtimeFile(target === 'node' ? 'server' : target))};
    __started = start(__contents, { ${loaders.join(', ')} });`;
}

/** The bundle as a string, on the lines that the source map names, and the code that launches it. */
async function serverFileOf(code: string, externals: string[], plan: Plan, target: Target) {
  const members = externals.map((clause, index) => `${text(clause)}: external${index}`);
  // Each parsed file stays one string, which is not read unless the server's settings ask for it.
  const call = `launch(__code, { ${members.join(', ')} }, ${text(plan.contents)})`;
  const contents = `import { launch } from ${text(runtimeFile('launch'))};
    ${target === 'node' ? call : `export const handler = await ${call}`};`;
  const launcher = await runEsbuild({
    stdin: { contents, resolveDir: process.cwd() },
    format: 'esm',
  });
  const escaped = code.replace(/['\\]/g, '\\$&').replaceAll('\r', '\\r');
  return [
    FIRST_LINE,
    `const __code = '\\n${escaped.slice(1).replaceAll('\n', '\\n\\\n')}';`,
    ...externals.map((clause, index) => `import * as external${index} from ${clause};`),
    launcher.code,
  ].join('\n');
}
