import { loadProjectDocument } from '../codegen/project-document.js';
import { checkTypes, sourceFor, typesFileOf, writeTypes } from '../codegen/types-file.js';
import type { Project } from '../project.js';
import { allowingRepeatedIds, reportRepeatedIds } from '../repeated-ids.js';
import { UserError } from '../user-error.js';

export async function types(
  project: Project,
  flags: { out?: string; check?: boolean },
): Promise<void> {
  const path = flags.out ?? (flags.check ? typesFileOf(project) : project.types);
  if (flags.check && path === undefined) {
    throw new UserError('--check needs a file to compare. Name it with --out.');
  }
  const loaded = await loadProjectDocument(allowingRepeatedIds(project));
  reportRepeatedIds(loaded.faults);
  if (path === undefined) process.stdout.write(sourceFor(loaded));
  else if (flags.check) checkTypes(loaded, path);
  else writeTypes(loaded, path);
}
