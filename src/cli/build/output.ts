import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { quote } from '../../core/settings/suggest.js';
import { ASSETS } from '../../endpoints/docs/assets.js';
import { isWithin } from '../paths.js';
import { shortPath } from '../terminal.js';
import { UserError } from '../user-error.js';
import { FIRST_LINE } from './bundle.js';
import { OPTIONAL_FOLDER, SERVER_FILE, SWAGGER_UI_FOLDER } from './runtime/contents.js';
import { CODE_CACHE_FILE } from './runtime/launch.js';

/** All that a build writes. Anything else in its folder is the user's, and stays. */
const OUTPUTS = [
  SERVER_FILE,
  CODE_CACHE_FILE,
  `${SERVER_FILE}.map`,
  OPTIONAL_FOLDER,
  SWAGGER_UI_FOLDER,
];

/** Refuses a folder in which a build would destroy something, or be taken for a controller. */
export function checkFolder(folder: string, controllers: readonly string[]): void {
  const refuse = (reason: string) => {
    throw new UserError(`${quote(shortPath(folder))} ${reason}. Name another folder with --out.`);
  };
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false) refuse('is a file');
  if (controllers.some((path) => isWithin(path, folder))) refuse('is searched for controllers');
  const server = join(folder, SERVER_FILE);
  if (existsSync(server) && readFileSync(server, 'utf8').startsWith(FIRST_LINE)) return;
  const taken = OUTPUTS.filter((name) => existsSync(join(folder, name)));
  if (taken.length > 0) refuse(`has ${taken.join(' and ')}, which no build wrote`);
}

export function swaggerUiFiles(): [path: string, content: Buffer][] {
  const express = createRequire(import.meta.url).resolve('swagger-ui-express');
  const folder = dirname(createRequire(express).resolve('swagger-ui-dist/package.json'));
  return [...ASSETS, 'LICENSE', 'NOTICE', 'swagger-ui-bundle.js.LICENSE.txt']
    .filter((name) => existsSync(join(folder, name)))
    .map((name) => [`${SWAGGER_UI_FOLDER}/${name}`, readFileSync(join(folder, name))]);
}

/** Replaces the last build. The server comes first, since it marks the rest as a build's. */
export function writeBuild(folder: string, files: ReadonlyMap<string, string | Buffer>): void {
  for (const name of OUTPUTS.slice(1)) rmSync(join(folder, name), { recursive: true, force: true });
  for (const [path, content] of files) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), content);
  }
}
