import { isAscii } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import { type BuildFailure, build, type OnLoadResult, type Plugin, transform } from 'esbuild';
import { isUserFile, packageRoot } from '../package.js';
import { isWithin, nameInProject } from '../paths.js';
import { refuseNative } from './imports.js';

export const NODE_TARGET = 'node20.19';

/** A class, a constructor, or the name by which Express shows that an app is mounted. */
const NAMED = /\bclass [\w$]+ ?(extends|\{)|\bfunction ([A-Z]|mounted_app)/;

/** A path to native code that is put together at run time, and so is no import to the bundler. */
const COMPUTED_ADDON = /`[^`\n]*\$\{[^`\n]*\.node`/;

const LARGE_JSON = 4096;

const ROUTER = /node_modules[\\/]router[\\/]/;

const OWN_LOCATION = /\bimport\.meta\.(url|dirname|filename)\b|\b__(dir|file)name\b/;

/** What is put in place of a source file's ways to ask where it is. */
const LOCATION = {
  'import.meta.url': '__source.href',
  'import.meta.filename': '__source.file',
  'import.meta.dirname': '__source.folder',
  __filename: '__source.file',
  __dirname: '__source.folder',
};

/**
 * Prepares each source file for the bundle. `locators` gains the project's files that ask where
 * they are, and so may read a file that the bundle does not hold.
 */
export function sourceFiles(locators: Set<string>): Plugin {
  const ownCode = join(packageRoot(), 'dist');

  async function load(path: string): Promise<OnLoadResult | undefined> {
    const bytes = await readFile(path);
    const text = bytes.toString();
    if (isUserFile(path)) {
      const locates = OWN_LOCATION.test(text);
      if (locates) locators.add(nameInProject(path));
      return compileProjectFile(path, locates);
    }
    if (!/\.[cm]?js$/.test(path)) return undefined;
    if (COMPUTED_ADDON.test(text)) return refuseNative(path);
    // Minifying renames, and packages read `constructor.name`. Keeping a name costs each time that
    // a function is made, so the code that every request runs through goes without.
    const keepNames = NAMED.test(text) && !isWithin(ownCode, path) && !ROUTER.test(path);
    // One character beyond ASCII, even in a comment, makes Node slower to read the whole server.
    if (!keepNames && isAscii(bytes)) return undefined;
    const { code } = await transform(text, {
      keepNames,
      minifyWhitespace: true,
      sourcemap: 'inline',
      sourcefile: basename(path),
    });
    return { contents: code, loader: 'js' };
  }

  return {
    name: 'source-files',
    setup(bundler) {
      bundler.onLoad({ filter: /\.[cm]?[jt]sx?$/, namespace: 'file' }, ({ path }) =>
        load(path).catch((error: BuildFailure) => {
          if (!error.errors) throw error;
          return { errors: error.errors };
        }),
      );
      bundler.onLoad({ filter: /node_modules.*\.json$/, namespace: 'file' }, async ({ path }) => ({
        contents: jsonModuleOf(await readFile(path, 'utf8')),
      }));
    },
  };
}

/**
 * V8 skips a string faster than an object literal, and parses JSON faster too. A large table, such
 * as a character set's, is seldom used, so it is compressed to keep it from slowing each start.
 */
function jsonModuleOf(source: string): string {
  const json = JSON.stringify(JSON.parse(source.trim()));
  if (json.length < LARGE_JSON) return `module.exports = JSON.parse(${JSON.stringify(json)});`;
  const bytes = `Buffer.from('${deflateRawSync(json).toString('base64')}', 'base64')`;
  return `module.exports = JSON.parse(require('node:zlib').inflateRawSync(${bytes}).toString());`;
}

/** As tsx would: with the nearest tsconfig.json, and with the names that handlers are found by. */
async function compileProjectFile(path: string, locates: boolean): Promise<OnLoadResult> {
  const location = `const __source = __locateSource(${JSON.stringify(nameInProject(path))});`;
  const { outputFiles } = await build({
    entryPoints: [path],
    // Beside the source, which the map then names rightly. Nothing is written.
    outfile: `${path}.js`,
    write: false,
    platform: 'node',
    target: NODE_TARGET,
    keepNames: true,
    sourcemap: 'inline',
    logLevel: 'silent',
    ...(locates && { define: LOCATION, banner: { js: location } }),
  });
  return { contents: outputFiles[0]?.text ?? '', loader: 'js' };
}
