import { createRequire } from 'node:module';
import { envFileOptionsIn } from '../../config/env-file-option.js';
import { isCode } from '../../config/file.js';
import { readDataFile } from '../../files/index.js';
import { findSources } from '../discover/sources.js';
import type { Invocation, OptionFlag } from '../flags.js';
import { nameInProject } from '../paths.js';
import { type Documents, localName, readDocuments } from './documents.js';
import { parsedFileOf } from './parsed-file.js';
import type { Contents, ParsedFiles } from './runtime/contents.js';
import { isOn, PARTS, type PartName } from './runtime/parts.js';
import type { Checked, Variant } from './variants.js';

/** What goes into a build, and where. */
export interface Plan {
  readonly contents: Contents;
  /** The project's source files that the server may be asked to load. */
  readonly modules: readonly string[];
  /** Whether the config uses each of the packages that specwire loads only on demand. */
  readonly packagesInUse: Readonly<Record<string, boolean>>;
  readonly originals: ParsedFiles;
}

const PATH_FLAGS = ['spec', 'overlays', 'controllers', 'envFile'];

export async function planBuild(invocation: Invocation, { variants }: Checked): Promise<Plan> {
  const [{ config, settings }] = variants;
  const documents = await readDocuments(variants);
  const folders = variants.flatMap(({ project }) => project.controllers);
  const controllers = Object.fromEntries(
    folders.map((path) => [nameInProject(path), findSources([path]).map(nameInProject)]),
  );
  const [configFile] = config.files.slice(-1).map(nameInProject);
  const isConfigCode = configFile !== undefined && isCode(configFile);
  const isUsed = (part: PartName) =>
    (part === 'swagger' && (documents.hasSwagger || documents.fetches)) ||
    variants.some(({ project }) => isOn(part, project.options));
  return {
    contents: {
      configFile,
      envFiles: isConfigCode ? envFileOptionsIn(configFile) : undefined,
      profiles: invocation.profiles,
      flags: invocation.flags.flatMap((flag) => portableFlag(flag, config.options)),
      spec: localName(settings.spec),
      files: {
        ...documents.files,
        ...(configFile &&
          !isConfigCode && { [configFile]: parsedFileOf(readDataFile(configFile)) }),
      },
      overlaid: documents.overlaid,
      controllers,
      leftOut: (Object.keys(PARTS) as PartName[]).filter((part) => !isUsed(part)),
    },
    modules: [
      ...new Set([...Object.values(controllers).flat(), ...(isConfigCode ? [configFile] : [])]),
    ],
    packagesInUse: packagesInUse(variants, documents),
    originals: documents.originals,
  };
}

/** A flag with its paths from the project's folder. The types are of no use to a server. */
function portableFlag(flag: OptionFlag, options: Record<string, unknown>): OptionFlag[] {
  const [option = ''] = flag.path;
  if (option === 'types') return [];
  if (!PATH_FLAGS.includes(option)) return [flag];
  const portable = (path: unknown) => localName(path) ?? path;
  const value = options[option];
  return [{ ...flag, value: Array.isArray(value) ? value.map(portable) : portable(value) }];
}

function packagesInUse(variants: readonly Variant[], documents: Documents) {
  const any = (test: (variant: Variant) => unknown) => variants.some(test);
  // The checks have read every pattern, and loaded whatever those need.
  const loaded = Object.keys(createRequire(import.meta.url).cache);
  const isLoaded = (name: string) => loaded.some((path) => path.includes(name));
  const takesTokens = ({ document }: Variant) =>
    [...document.securitySchemes.values()].some((scheme) =>
      scheme.type === 'http' ? scheme.scheme !== 'basic' : /^(oauth2|openId)/.test(scheme.type),
    );
  return {
    '@eslint-community/regexpp': isLoaded('regexpp'),
    '@modelcontextprotocol/server': any(({ settings }) => settings.mcp),
    '@opentelemetry/api': any(({ settings }) => settings.tracing),
    '@tgwf/co2': any(({ settings }) => settings.monitor !== false && settings.monitor.co2),
    commander: false,
    ioredis: any(({ project }) => project.options.store),
    jose: any(takesTokens),
    'json-p3': documents.overlaysAtBoot,
    'prom-client': any(({ settings }) => settings.metrics),
    re2js: isLoaded('re2js'),
    yaml: documents.fetches,
  };
}
