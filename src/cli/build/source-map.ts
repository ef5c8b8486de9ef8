import { isAbsolute, resolve } from 'node:path';
import { decode, encode } from '@jridgewell/sourcemap-codec';
import { isUserFile, packageRoot } from '../package.js';
import { nameInProject } from '../paths.js';

export const ENTRY_NAME = 'specwire:entry.mjs';

interface SourceMap {
  readonly sources: string[];
  readonly sourcesContent: (string | null)[];
  readonly mappings: string;
}

/** Takes the way to a linked package or a parent folder, which is this machine's, off a name. */
function portableName(name: string): string {
  const own = `${nameInProject(packageRoot())}/dist/`;
  if (name.startsWith(own)) return `node_modules/specwire/dist/${name.slice(own.length)}`;
  if (!name.startsWith('../') && !isAbsolute(name)) return name;
  const start = name.indexOf('node_modules/');
  return start === -1 ? name.replace(/^(\.\.\/)+/, '') : name.slice(start);
}

/**
 * The map with the project's code in full, and only the lines of the packages' code. A server
 * reads it at its first stack trace, while requests wait.
 */
export function portableMap(text: string): string {
  const map: SourceMap = JSON.parse(text);
  const isOwn = map.sources.map((name) => !name.includes('specwire:') && isUserFile(resolve(name)));
  const lines = decode(map.mappings).map((segments) =>
    segments.filter(([, source = -1, line], index) => {
      const [, sourceBefore, lineBefore] = segments[index - 1] ?? [];
      return isOwn[source] || source !== sourceBefore || line !== lineBefore;
    }),
  );
  return JSON.stringify({
    ...map,
    sources: map.sources.map(portableName),
    sourcesContent: map.sourcesContent.map((code, index) => (isOwn[index] ? code : null)),
    mappings: encode(lines),
  });
}
