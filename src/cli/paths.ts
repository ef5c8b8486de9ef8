import { isAbsolute, relative, sep } from 'node:path';

/** A path as a build knows it: from the project's folder, and the same on every system. */
export function nameInProject(path: string): string {
  return relative('.', path).replaceAll(sep, '/') || '.';
}

export function isWithin(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}
