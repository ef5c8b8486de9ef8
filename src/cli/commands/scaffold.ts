import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { stubExtension } from '../../binding/extensions.js';
import { readExtension } from '../../core/model/extension.js';
import { findBindings } from '../boot.js';
import {
  canNameMethod,
  controllerSource,
  groupOperations,
  subclassSource,
} from '../codegen/controller-source.js';
import { loadProjectDocument } from '../codegen/project-document.js';
import { isDeclarationFile, typesFileOf, writeTypes } from '../codegen/types-file.js';
import { type Project, USUAL_CONTROLLERS, USUAL_TYPES } from '../project.js';
import { counted, print, shortPath } from '../terminal.js';
import { UserError } from '../user-error.js';

/** Writes a method for each unbound operation. It only ever makes new files. */
export async function scaffold(project: Project): Promise<void> {
  const folder = folderOf(project);
  const typesPath = typesFileOf(project) ?? join(folder, USUAL_TYPES);
  const loaded = await loadProjectDocument(project);
  // First, because the code that is about to be loaded may import it.
  writeTypes(loaded, typesPath);
  const { document, faults } = loaded;
  const { bound, usesController } = await findBindings(project, document);
  const unbound = document.operations.filter(
    (operation) => !bound.has(operation.id) && !readExtension(stubExtension, operation, faults),
  );
  if (unbound.length === 0) print('Every operation has a handler.');

  mkdirSync(folder, { recursive: true });
  const types = specifierOf(typesPath, folder);
  for (const [group, operations] of groupOperations(unbound)) {
    const { name, path } = freeName(group, folder);
    const source =
      usesController && operations.every(canNameMethod)
        ? subclassSource(name, operations, types)
        : controllerSource(name, operations, types, !isDeclarationFile(typesPath));
    writeFileSync(path, source, { flag: 'wx' });
    print(`Wrote ${shortPath(path)} with ${counted(operations.length, 'method')}`);
  }
}

function folderOf({ controllers }: Project): string {
  if (controllers.length === 0) return USUAL_CONTROLLERS;
  const isFile = (path: string) =>
    statSync(path, { throwIfNoEntry: false })?.isFile() ?? /\.[cm]?[jt]s$/.test(path);
  const folder = controllers.find((path) => !isFile(path));
  if (folder !== undefined) return folder;
  throw new UserError(
    '--controllers names only files, and scaffold changes no file. Name a folder.',
  );
}

function specifierOf(file: string, folder: string): string {
  const path = relative(folder, file)
    .replaceAll(sep, '/')
    .replace(/(?:\.d)?\.([cm]?)ts$/, '.$1js');
  return path.startsWith('../') ? path : `./${path}`;
}

/** Beside `books.js` or a folder `books`, a new `books.ts` would change what an import means. */
function freeName(group: string, folder: string): { name: string; path: string } {
  const taken = new Set(
    readdirSync(folder).map((file) => file.toLowerCase().replace(/\.\w+$/, '')),
  );
  const stem = group.replace(/(?<=[a-z\d])[A-Z]/g, '-$&').toLowerCase();
  let count = 1;
  const file = () => (count === 1 ? stem : `${stem}-${count}`);
  while (taken.has(file())) count++;
  return { name: count === 1 ? group : `${group}${count}`, path: join(folder, `${file()}.ts`) };
}
