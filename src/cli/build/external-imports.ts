import type { Plugin } from 'esbuild';

const AS_MODULE = 'specwire:external';
const AS_OBJECT = 'specwire:external-members';

/**
 * A script can have no `import` statement. So one that leads out of the bundle, to Node or to a
 * package under `--external`, reads `__externals` instead. `clauses` gains each key of that object,
 * which is the text that follows `from` in the statement.
 */
export function externalImports(clauses: Set<string>): Plugin {
  return {
    name: 'external-imports',
    setup(bundler) {
      bundler.onResolve({ filter: /./, namespace: AS_MODULE }, ({ importer }) => ({
        path: importer,
        namespace: AS_OBJECT,
      }));
      bundler.onResolve({ filter: /./ }, async ({ path, namespace, pluginData, ...options }) => {
        if (options.kind !== 'import-statement' || pluginData === clauses) return undefined;
        const found = await bundler.resolve(path, { ...options, namespace, pluginData: clauses });
        if (!found.external) return undefined;
        const hasAttributes = Object.keys(options.with).length > 0;
        const attributes = hasAttributes ? ` with ${JSON.stringify(options.with)}` : '';
        return { path: JSON.stringify(found.path) + attributes, namespace: AS_MODULE };
      });
      // The names are unknown here. For CommonJS, the bundler looks each one up when it is read.
      bundler.onLoad({ filter: /./, namespace: AS_MODULE }, ({ path }) => {
        clauses.add(path);
        return { contents: `export * from 'members'; export default ${externalOf(path)}.default;` };
      });
      bundler.onLoad({ filter: /./, namespace: AS_OBJECT }, ({ path }) => ({
        contents: `module.exports = ${externalOf(path)};`,
      }));
    },
  };
}

const externalOf = (clause: string) => `__externals[${JSON.stringify(clause)}]`;
