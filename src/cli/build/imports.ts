import { join } from 'node:path';
import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from 'esbuild';
import { quote } from '../../core/settings/suggest.js';
import { packageRoot } from '../package.js';
import { isWithin } from '../paths.js';
import type { Plan } from './plan.js';

/** The user installs these, and may share their state with specwire, so there must be one copy. */
const PEERS = ['prom-client', '@opentelemetry/api', '@modelcontextprotocol/server'];

/** The packages with which others find their compiled code at run time. */
const NATIVE_LOADER = /^(bindings|node-gyp-build.*|(@mapbox\/)?node-pre-gyp)$/;

const ON_DEMAND = 'specwire';

export const runtimeFile = (name: string): string =>
  join(packageRoot(), 'dist/cli/build/runtime', `${name}.js`);

export const optionalFileOf = (name: string): string =>
  `${name.replace('@', '').replace('/', '-')}.cjs`;

/**
 * Decides where specwire's own imports lead. A part that is left out becomes a refusal. A package
 * that is not in use is added to `optional`, and loaded from a file of its own.
 */
export function specwireImports(
  { contents, packagesInUse }: Plan,
  external: readonly string[],
  optional: Set<string>,
): Plugin {
  const root = packageRoot();

  async function redirect(
    { path, kind, importer }: OnResolveArgs,
    bundler: PluginBuild,
  ): Promise<OnResolveResult | undefined> {
    // The copy that checked the project is the one that serves it.
    if (/^specwire(\/|$)/.test(path) && importer) {
      return bundler.resolve(path, { kind, resolveDir: root });
    }
    if (!isWithin(join(root, 'dist'), importer) || external.includes(path)) return undefined;
    // Nothing is compiled at run time.
    if (path.startsWith('tsx/')) return { external: true };
    const chunk = kind === 'dynamic-import' && /([^/]+)-\w+\.js$/.exec(path)?.[1];
    const part = contents.leftOut.find((name) => name === chunk);
    if (part) return replacedBy(part, `refusePart(${JSON.stringify(part)})`);
    if (packagesInUse[path] !== false) return undefined;
    if (PEERS.includes(path)) {
      const installed = await bundler.resolve(path, { kind, resolveDir: process.cwd() });
      return installed.errors.length > 0 ? { external: true } : installed;
    }
    optional.add(path);
    return replacedBy(path, `loadOptional(${JSON.stringify(optionalFileOf(path))})`);
  }

  return {
    name: 'specwire-imports',
    setup(bundler) {
      bundler.onResolve({ filter: /^[^.]|-\w+\.js$/ }, (given) => redirect(given, bundler));
      bundler.onLoad({ filter: /./, namespace: ON_DEMAND }, ({ pluginData: call }) => ({
        contents: `module.exports = require('./on-demand.js').${call};`,
        resolveDir: join(runtimeFile('on-demand'), '..'),
      }));
    },
  };
}

function replacedBy(path: string, call: string): OnResolveResult {
  return { path, namespace: ON_DEMAND, pluginData: call };
}

/** Stops the build at a package with compiled code, which would otherwise fail only at run time. */
export function refuseNativePackages(): Plugin {
  return {
    name: 'native-packages',
    setup(bundler) {
      bundler.onResolve({ filter: NATIVE_LOADER }, ({ importer }) => refuseNative(importer));
      bundler.onLoad({ filter: /\.node$/ }, ({ path }) => refuseNative(path));
    },
  };
}

export function refuseNative(file: string) {
  const name = packageOf(file);
  const text = name
    ? `the package ${quote(name)} has native code, which cannot be bundled. Build with ` +
      `--external ${name}, and install it beside the server.`
    : 'native code cannot be bundled. Move it into a package, and name that with --external.';
  return { errors: [{ text }] };
}

function packageOf(file: string): string | undefined {
  return /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(file.replaceAll('\\', '/'))?.[1];
}
