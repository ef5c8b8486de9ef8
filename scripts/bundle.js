import { join } from 'node:path';
import { build } from 'esbuild';
import { bundleCommonJs } from './commonjs/bundle.js';
import { ENTRIES } from './entries.js';

const SHARED = { bundle: true, platform: 'node', target: 'node20.19' };

/** What `specwire build` bundles with a project. */
const BUILD_RUNTIME = ['server', 'lambda', 'on-demand', 'launch'].map(
  (name) => `cli/build/runtime/${name}`,
);

/** The entries that run without the library: the command itself, its supervisors, and loaders. */
const LIGHT = /(main|commands.serve|watch|workers|import-module|on-demand|launch)\.[jt]s$/;

/**
 * esbuild writes a chunk for each set of entries that share some code, and counts each `import()` as
 * an entry. That would cut the library into dozens of chunks, all loaded at every start. If every
 * entry imports the whole library, it stays together.
 */
const wholeLibrary = {
  name: 'whole-library',
  setup({ onResolve, onLoad }) {
    const index = join(process.cwd(), 'src/index.ts');
    onResolve({ filter: /^\./ }, ({ kind, path, resolveDir }) => {
      const file = join(resolveDir, path.replace(/\.js$/, '.ts'));
      const isEntry = kind === 'entry-point' || kind === 'dynamic-import';
      return isEntry && file !== index && !LIGHT.test(path)
        ? { path: file, suffix: '?entry' }
        : null;
    });
    onLoad({ filter: /\.ts$/ }, ({ path, suffix }) => {
      const [library, entry] = [index, path].map((file) => JSON.stringify(file));
      return suffix ? { contents: `import ${library}; export * from ${entry};` } : null;
    });
  },
};

/** Joins the source into a few chunks: Node starts faster on those than on hundreds of files. */
function bundleModules() {
  // The CommonJS build hands `cli/import-module` the user's files that it cannot require.
  const entries = [...ENTRIES, 'cli/main', 'cli/import-module', ...BUILD_RUNTIME];
  return build({
    ...SHARED,
    entryPoints: entries.map((entry) => `./src/${entry}.ts`),
    outdir: 'dist',
    outbase: 'src',
    chunkNames: 'chunks/[name]-[hash]',
    splitting: true,
    packages: 'external',
    format: 'esm',
    plugins: [wholeLibrary],
    // The launcher passes on whatever options an `import()` was given.
    logOverride: { 'unsupported-dynamic-import': 'silent' },
    // Kept as files, so that their `require` stays a real one.
    loader: { '.cjs': 'copy' },
    assetNames: 'chunks/[name]-[hash]',
  });
}

/** Writes the code of dist/, as ES modules and as CommonJS. */
export async function bundle() {
  await Promise.all([bundleModules(), bundleCommonJs(ENTRIES, SHARED)]);
}
