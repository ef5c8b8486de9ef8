import { createRequire } from 'node:module';
import type { Key } from '../../../core/settings/source-location.js';
import { SourceLocation } from '../../../core/settings/source-location.js';
import type { JsonObject } from '../../../core/values.js';
import type { DataFile } from '../../../files/index.js';
import type { OptionFlag } from '../../flags.js';
import type { PartName } from './parts.js';

/** What the command puts into `server.mjs`. Each path is relative to the project's folder. */
export interface Contents {
  readonly configFile?: string | undefined;
  /** The `envFile` options in the source of a config file that is code. */
  readonly envFiles?: JsonObject | undefined;
  /** Those of `--profile`. `SPECWIRE_PROFILE` replaces them. */
  readonly profiles?: readonly string[] | undefined;
  readonly flags: readonly OptionFlag[];
  /** The document, for a config that names none. */
  readonly spec?: string | undefined;
  readonly files: ParsedFiles;
  readonly overlaid: readonly Overlaid[];
  /** The source files in each controllers folder. */
  readonly controllers: Readonly<Record<string, readonly string[]>>;
  readonly leftOut: readonly PartName[];
}

/** The project's source files, which do not run until they are asked for. */
export type Modules = Readonly<Record<string, () => Promise<JsonObject>>>;

/** The files of a document that one list of overlays has changed. */
export interface Overlaid {
  readonly spec: string;
  readonly overlays: readonly string[];
  readonly files: ParsedFiles;
}

export type ParsedFiles = Readonly<Record<string, ParsedFile>>;

export interface ParsedFile {
  /** `v8` is for what JSON would lose: large integers, `.inf`, and the sharing of YAML's aliases. */
  readonly format: 'json' | 'v8';
  readonly data: string;
  /** The numbers that are written in another way than they print, such as `1.0`. */
  readonly texts: Readonly<Record<string, string>>;
}

export const SERVER_FILE = 'server.mjs';
export const SWAGGER_UI_FOLDER = 'swagger-ui';
/** It holds what the config does not use, and a variable may switch on. */
export const OPTIONAL_FOLDER = 'optional';
/** In that folder: the overlays, and the files that they change, as they were written. */
export const ORIGINALS_FILE = 'documents.json';

export const keyOfPath = (path: readonly Key[]): string => JSON.stringify(path.map(String));

export function dataFileOf(name: string, { format, data, texts }: ParsedFile): DataFile {
  const value =
    format === 'json'
      ? JSON.parse(data)
      : createRequire(import.meta.url)('node:v8').deserialize(Buffer.from(data, 'base64'));
  return { value, where: new SourceLocation({ name }), textAt: (path) => texts[keyOfPath(path)] };
}
