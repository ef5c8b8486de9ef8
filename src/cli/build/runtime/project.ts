import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Config, loadConfig } from '../../../config/index.js';
import { withPathsFrom } from '../../../config/paths.js';
import { quote } from '../../../core/settings/suggest.js';
import type { JsonObject } from '../../../core/values.js';
import { embed } from '../../../files/embedded.js';
import { redirectPolicy } from '../../../options.js';
import { type Booted, bootWith } from '../../boot.js';
import { type Export, exportsOf } from '../../discover/exports.js';
import type { Invocation, OptionFlag } from '../../flags.js';
import { configFields } from '../../options.js';
import { type Project, projectOf } from '../../project.js';
import { UserError } from '../../user-error.js';
import { withBootFlags } from './boot-flags.js';
import { type Contents, type Modules, SERVER_FILE, SWAGGER_UI_FOLDER } from './contents.js';
import { BuiltFiles, FOLDER } from './files.js';
import { isOn, refusePart } from './parts.js';

/** The project inside a built server. Its config is merged anew at each start. */
export class BuiltProject {
  readonly #files: BuiltFiles;

  constructor(
    private readonly contents: Contents,
    private readonly modules: Modules,
  ) {
    this.#files = new BuiltFiles(contents, modules);
    embed(this.#files);
  }

  async load(invocation: Invocation = { flags: [] }): Promise<Project> {
    const config = await this.#readConfig(invocation);
    const { spec: usualSpec, leftOut } = this.contents;
    const located = (option: string) => this.#locate(config.options[option], option, config);
    const spec = located('spec') ?? (usualSpec && resolve(FOLDER, usualSpec));
    const overlays = [located('overlays') ?? []].flat();
    const options = {
      ...config.options,
      spec,
      overlays: this.#files.useOverlaid(spec, overlays) ? [] : overlays,
      controllers: located('controllers'),
    };
    const project = projectOf({ ...config, options }, (path) => this.#files.has(path));
    for (const part of leftOut) if (isOn(part, project.options)) refusePart(part);
    return project;
  }

  async boot(project: Project): Promise<Booted> {
    const found: Export[] = [];
    for (const file of new Set(project.controllers.flatMap((path) => this.#sourcesIn(path)))) {
      found.push(...exportsOf(file, await this.#import(resolve(FOLDER, file))));
    }
    const booted = await withBootFlags(this.contents, () => bootWith(found, project));
    if (booted.settings.docs && !existsSync(this.#files.swaggerUi)) {
      const advice = 'Copy the whole folder that "specwire build" wrote, or turn docs off.';
      booted.runtime.logger.warn(
        `The docs page needs ${SWAGGER_UI_FOLDER}/ beside ${SERVER_FILE}. ${advice}`,
      );
    }
    return booted;
  }

  #readConfig({ configFile, profiles, flags }: Invocation): Promise<Config> {
    const { contents } = this;
    const { SPECWIRE_CONFIG, SPECWIRE_PROFILE } = process.env;
    const named = configFile || SPECWIRE_CONFIG;
    const builtFile = contents.configFile && resolve(FOLDER, contents.configFile);
    const file = named ? this.#nearby(named) : builtFile;
    return loadConfig({
      fields: configFields,
      redirect: redirectPolicy,
      file,
      builtEnvFiles: file === builtFile ? contents.envFiles : undefined,
      profiles: profiles ?? (SPECWIRE_PROFILE ? undefined : contents.profiles),
      builtFlags: contents.flags.map(withPathFromFolder),
      flags,
      importModule: (path) => this.#import(path),
    });
  }

  /** Turns the paths of an option into those of the files that the server carries. */
  #locate(value: unknown, option: string, config: Config): unknown {
    if (Array.isArray(value)) return value.map((one) => this.#locate(one, option, config));
    const isFileUrl =
      (typeof value === 'string' || value instanceof URL) && /^file:/i.test(`${value}`);
    const path = isFileUrl ? fileURLToPath(value) : value;
    if (typeof path !== 'string' || /^https?:\/\//i.test(path)) return value;
    if (/^(SPECWIRE_|--)/.test(config.sources.get(option) ?? '')) {
      return option === 'controllers' && this.#files.has(path) ? path : this.#nearby(path);
    }
    if (option !== 'controllers' && existsSync(path)) return path;
    if (this.#files.has(path)) return resolve(FOLDER, path);
    return resolve(FOLDER, this.#files.nameEnding(path) ?? path);
  }

  /** A path from a variable or a flag: a file on disk, or else one of the project's. */
  #nearby(path: string): string {
    return !existsSync(path) && this.#files.has(path) ? resolve(FOLDER, path) : resolve(path);
  }

  #sourcesIn(path: string): readonly string[] {
    const sources = this.contents.controllers[this.#files.nameOf(path) ?? ''];
    if (sources) return sources;
    throw new UserError(
      `This server was built without the controllers in ${quote(path)}. Name them in the config ` +
        'file or one of its profiles, and run "specwire build" again.',
    );
  }

  #import(path: string): Promise<JsonObject> {
    return this.modules[this.#files.nameOf(path) ?? '']?.() ?? import(pathToFileURL(path).href);
  }
}

function withPathFromFolder(flag: OptionFlag): OptionFlag {
  const [option = '', ...inner] = flag.path;
  if (inner.length > 0) return flag;
  return { ...flag, value: withPathsFrom(FOLDER, { [option]: flag.value })[option] };
}
