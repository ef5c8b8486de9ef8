import { readFileSync } from 'node:fs';
import { dirname, extname, join, relative, resolve, sep } from 'node:path';
import type { ApiDocument } from '../../core/model/operation.js';
import { Faults } from '../../core/settings/faults.js';
import { readOptions } from '../../options.js';
import { loadDocument } from '../../spec/index.js';
import { propertyKey } from '../codegen/source-text.js';
import { isWithin } from '../paths.js';
import { USUAL_CONTROLLERS } from '../project.js';
import type { Files } from './template.js';

/** A document's path in the project, and the files that come with it. */
export interface StartingFiles {
  readonly spec: string;
  readonly files: Files;
}

/** What `--from` puts into a project. Fails before anything is written if the document is at fault. */
export async function startFrom(path: string, folder: string): Promise<StartingFiles> {
  const faults = new Faults();
  const document = await loadDocument(readOptions({ spec: path }, faults), faults);
  faults.throwIfAny();
  const { spec, files } = copies(resolve(path), document.files, folder);
  const verifiers = verifierStubs(document);
  if (verifiers) files.set(join(USUAL_CONTROLLERS, 'security.ts'), verifiers);
  return { spec: spec.replaceAll(sep, '/'), files };
}

/** Files that refer to one another keep their places, under openapi/. */
function copies(root: string, files: readonly string[], folder: string): StartingFiles {
  if (files.every((file) => isWithin(folder, file))) {
    return { spec: relative(folder, root), files: new Map() };
  }
  let base = dirname(root);
  while (base !== dirname(base) && !files.every((file) => isWithin(base, file)))
    base = dirname(base);
  const target = (file: string) =>
    files.length > 1
      ? join('openapi', relative(base, file))
      : `openapi${extname(file).toLowerCase() === '.json' ? '.json' : '.yaml'}`;
  return {
    spec: target(root),
    files: new Map(files.map((file) => [target(file), readFileSync(file)])),
  };
}

/** The boot needs a verifier for each scheme in use. These let nobody in until they are written. */
function verifierStubs({ operations }: ApiDocument): string | undefined {
  const schemes = operations.flatMap(({ security }) =>
    security.flat().map(({ scheme }) => scheme.name),
  );
  if (schemes.length === 0) return undefined;
  const names = [...new Set(schemes)];
  const key = (name: string) => (/^[a-z]\w*$/i.test(name) ? name : `[${JSON.stringify(name)}]`);
  return [
    "import type { Verifiers } from './api.generated.js';\n",
    '// Say who calls with each scheme, and `principal` has that type in every handler.',
    "declare module './api.generated.js' {",
    '  interface Principals {',
    ...names.map((name) => `    ${propertyKey(name)}: { id: string };`),
    '  }',
    '}\n',
    '/** One verifier a scheme. Return who the credential belongs to, or `undefined` for a 401. */',
    'export const security: Verifiers = {',
    ...names.map((name) => `  ${key(name)}: (_credential) => undefined,`),
    '};\n',
  ].join('\n');
}
