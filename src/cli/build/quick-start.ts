import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import type { Plugin } from 'esbuild';
import { packageRoot } from '../package.js';
import { isWithin } from '../paths.js';
import { runtimeFile } from './imports.js';

const load = createRequire(import.meta.url);

/**
 * What Express loads at once and a request to specwire seldom needs, with the functions that
 * Express takes from each while it loads.
 */
const DEFERRED: Readonly<Record<string, readonly string[]>> = {
  accepts: [],
  'body-parser': ['json', 'raw', 'text', 'urlencoded'],
  'mime-types': [],
  qs: [],
  send: [],
  'serve-static': [],
  'type-is': [],
};

/** Keeps out of a server's start the loading that its first answer does not need. */
export function quickStart(): Plugin {
  const express = dirname(load.resolve('express'));
  const ownCode = join(packageRoot(), 'dist');
  const text = JSON.stringify;
  return {
    name: 'quick-start',
    setup(bundler) {
      bundler.onResolve({ filter: /^[\w-]+$/, namespace: 'file' }, ({ path, importer }) =>
        Object.hasOwn(DEFERRED, path) && isWithin(join(express, 'lib'), importer)
          ? { path, namespace: 'specwire:deferred' }
          : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'specwire:deferred' }, ({ path }) => ({
        contents:
          `module.exports = require(${text(runtimeFile('on-demand'))})` +
          `.deferred(() => require(${text(path)}), ${text(DEFERRED[path])});`,
        resolveDir: express,
      }));
      // To import one of Node's modules loads it before any code runs, with all its lazy members.
      bundler.onResolve({ filter: /^node:/, namespace: 'file' }, ({ path, importer, kind }) =>
        kind === 'import-statement' && isWithin(ownCode, importer)
          ? { path, namespace: 'specwire:required' }
          : undefined,
      );
      bundler.onLoad({ filter: /./, namespace: 'specwire:required' }, ({ path }) => ({
        contents: requiring(path),
      }));
    },
  };
}

/** An ES module with the members of one of Node's, of which the bundle keeps those in use. */
function requiring(builtin: string): string {
  const members = Object.keys(load(builtin)).filter((name) => /^[a-z]\w*$/i.test(name));
  return [
    `const whole = require(${JSON.stringify(builtin)});`,
    'const member = (name) => whole[name];',
    'export default whole;',
    ...members.map((name) => `const $${name} = /* @__PURE__ */ member('${name}');`),
    `export { ${members.map((name) => `$${name} as ${name}`).join(', ')} };`,
  ].join('\n');
}
