import type { ApiDocument } from '../../core/model/operation.js';
import { Faults } from '../../core/settings/faults.js';
import { readOptions, type Settings } from '../../options.js';
import { loadDocument } from '../../spec/index.js';
import type { Project } from '../project.js';

/** A document with the options that it is served under. */
export interface ProjectDocument {
  readonly document: ApiDocument;
  readonly settings: Settings;
  readonly faults: Faults;
}

export async function loadProjectDocument(project: Project): Promise<ProjectDocument> {
  const faults = new Faults();
  const settings = readOptions(project.options, faults);
  const document = await loadDocument({ ...settings, mayRepeatIds: project.mayRepeatIds }, faults);
  faults.throwIfAny();
  return { document, settings, faults };
}
