import { sep } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Faults } from '../core/settings/faults.js';
import { OPTIONS, type SourceLocation } from '../core/settings/source-location.js';
import { isObject } from '../core/values.js';
import { FileError } from '../files/index.js';
import { type FileLoader, nameOf } from './references/file-loader.js';
import type { LoadedFile } from './references/remote.js';

/** Opens a document or an overlay that an option gives as a path, a URL or an object. */
export async function openSource(
  given: string | object,
  where: SourceLocation,
  subject: 'spec' | 'an overlay',
  loader: FileLoader,
  faults: Faults,
): Promise<LoadedFile | undefined> {
  if (typeof given !== 'string' && !(given instanceof URL)) {
    // What `import('./openapi.json')` gives.
    const isModule = isObject(given) && !given.openapi && !given.overlay && isObject(given.default);
    const location = pathToFileURL(process.cwd() + sep).href;
    return { value: isModule ? given.default : given, where, location };
  }
  const text = String(given);
  if (/\n|^\s*\{.*:/.test(text)) {
    const message = `${subject} must be a path, a URL or an object, not the document's text.`;
    return void faults.error(
      'invalid_option',
      message,
      subject === 'spec' ? OPTIONS.at('spec') : where,
    );
  }
  const isUrl = /^(file|https?):\/\//i.test(text) && URL.canParse(text);
  const url = (isUrl ? new URL(text) : pathToFileURL(text)).href;
  let file = loader.open(url);
  if (await loader.fetchWanted()) file = loader.open(url);
  if (!(file instanceof FileError)) return file;
  file.report(nameOf(url), faults);
  return undefined;
}
