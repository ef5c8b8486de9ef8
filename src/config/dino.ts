import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Faults } from '../core/settings/faults.js';
import { quote } from '../core/settings/suggest.js';
import { anyObject, either, list, scalar, text } from '../core/settings/types.js';
import { isObject, type JsonObject, own } from '../core/values.js';
import { DottedKeys } from './dotted-keys.js';
import type { ConfigFile } from './file.js';
import { withPathsFrom } from './paths.js';
import { commaList, type Setting } from './setting.js';

// A dino-express config file, in specwire's options. No other module knows its keys.

const USUAL_DOCUMENT = 'src/main/resources/routes.yml';
const CLOUD_SERVICES = { aws: 'lambda', google: 'function' } as const;
const EXPOSE = { api: 'http', event: 'events', mixed: 'both' } as const;

const flag = scalar('true or false', undefined, (value) =>
  /^(true|false)$/i.test(String(value)) ? /^t/i.test(String(value)) : undefined,
);
const number = scalar('a number', undefined, (value) =>
  /^\d+$/.test(String(value)) ? Number(value) : undefined,
);
const names = either(
  list(text),
  scalar('names with commas between', undefined, (value) =>
    typeof value === 'string' ? commaList(value) : undefined,
  ),
);
/** For a value that its native option checks. */
const anything = scalar('a value', undefined, (value) => value);

interface DinoConfig {
  readonly settings: Setting[];
  /** Laid over the file if they are defined: in dino-express they need not be. */
  readonly profiles: string[];
  /** Whether it asks for dino-express's default event emitter, which is the log. */
  readonly logsEvents: boolean;
}

export function isDinoFile({ value }: ConfigFile): boolean {
  return 'dino' in value || 'application' in value;
}

/** `root` is where its paths start. `services` may hold the event emitter that it names. */
export function translateDino(
  file: ConfigFile,
  root: string,
  services: unknown,
  faults: Faults,
): DinoConfig {
  const keys = new DottedKeys(file, faults);
  keys.copy('application.name', text, 'name');
  keys.copy('dino.server.port', number, 'port');
  keys.copy('dino.server.path', text, 'basePath');
  keys.copy('dino.server.docs', either(flag, anything), 'docs', withSlash);
  keys.copy('dino.server.payloadSize', anything, 'bodyLimit');
  keys.copy('dino.server.response.asBase64', flag, 'base64Replies');
  const expose = keys.readWord('dino.server.expose', 'api', 'event', 'mixed');
  if (expose) keys.set('dino.server.expose', 'expose', EXPOSE[expose]);
  const handler = keys.readWord('dino.api.handler.type', 'proxy', 'request');
  keys.set('dino.api.handler.type', 'handlerArgument', handler === 'request' ? handler : 'flat');
  if (keys.read('dino.server.request.forceBase64Decode.enabled', flag)) {
    keys.copy('dino.server.request.forceBase64Decode.paths', names, 'base64Fields');
  }
  keys.read('dino.server.request.forceBase64Decode.paths', names);
  translateDocument(keys, root);
  translateValidation(keys, root);
  translateMonitor(keys);
  translateHttps(keys, root);
  const logsEvents = translateEvents(keys, services);
  checkHost(keys);
  const environment = keys.read('dino.environment', text) ?? [];
  const profiles = [environment, keys.read('dino.active.profiles', names) ?? []].flat();
  keys.warnOfTheRest('dino');
  return { settings: keys.settings, profiles, logsEvents };
}

function withSlash(path: unknown): unknown {
  return typeof path === 'string' ? path.replace(/^\/?/, '/') : path;
}

function translateDocument(keys: DottedKeys, root: string): void {
  const isBare = typeof keys.valueAt('dino.openapi.descriptor') === 'string';
  const key = `dino.openapi.descriptor${isBare ? '' : '.path'}`;
  keys.readWord('dino.openapi.descriptor.provider', 'filesystem');
  const path = keys.read(key, text);
  const written = path ?? USUAL_DOCUMENT;
  // `/routes.yml` may mean the top of the context root.
  const spec = [resolve(root, written), join(root, written)].find(existsSync);
  if (path ?? spec) keys.set(key, 'spec', spec ?? resolve(root, written));
}

function translateValidation(keys: DottedKeys, root: string): void {
  const [enabled, configuration] = [
    'dino.api.validation.enabled',
    'dino.api.validation.configuration',
  ];
  const given = keys.read(configuration, anyObject);
  if (keys.read(enabled, flag) === false) {
    keys.set(enabled, 'validation.requests', false);
    keys.set(enabled, 'validation.responses', 'off');
  } else if (given) {
    const { apiSpec: _, fileUploader: __, ...options } = given;
    keys.set(configuration, 'validation.engine', 'express-openapi-validator');
    keys.set(configuration, 'validation.options', options);
    translateUploads(keys, `${configuration}.fileUploader`, root);
  }
}

/** multer's options. specwire reads uploads itself, under either engine. */
function translateUploads(keys: DottedKeys, uploader: string, root: string): void {
  if (!isObject(keys.valueAt(uploader))) return;
  keys.copy(`${uploader}.dest`, text, 'uploads.directory', (folder) => resolve(root, folder));
  keys.copy(`${uploader}.limits.fileSize`, number, 'uploads.maxFileSize');
  keys.copy(`${uploader}.limits.files`, number, 'uploads.maxFiles');
  keys.warnOfTheRest(uploader);
}

function translateMonitor(keys: DottedKeys): void {
  const groups = ['dino.monitoring', 'dino.server.monitoring'];
  for (const key of groups.flatMap((group) => [`${group}.c02`, `${group}.co2`])) {
    keys.copy(isObject(keys.valueAt(key)) ? `${key}.enabled` : key, flag, 'monitor.co2');
  }
  for (const group of groups) keys.copy(`${group}.enabled`, flag, 'monitor');
}

function translateHttps(keys: DottedKeys, root: string): void {
  const [enabled, config] = ['dino.security.https.enabled', 'dino.security.https.config'];
  const isOff = keys.read('dino.security.enabled', flag) === false;
  const https = keys.read(config, anyObject);
  if (!keys.read(enabled, flag)) return;
  if (isOff) keys.report('warn', enabled, 'HTTPS is off, because dino.security.enabled is false.');
  else if (https) keys.set(config, 'https', withPathsFrom(root, { https }).https);
  else keys.report('error', enabled, `${config} is missing. It needs a key and a cert.`);
}

/** Gives true if the events go to the log. */
function translateEvents(keys: DottedKeys, services: unknown): boolean {
  const [enabled, emitterKey] = ['dino.observability.enabled', 'dino.observability.eventEmitter'];
  keys.copy('dino.observability.batchSize', number, 'events.batchSize', (size) => size || 1);
  const name = keys.read(emitterKey, text);
  if (!keys.read(enabled, flag)) return false;
  const service = name !== undefined && isObject(services) && own(services, name);
  keys.set(enabled, service ? 'events.emitter' : 'accessLog', service ? asEmitter(service) : true);
  if (!service && name !== undefined && !/^(log|default)/i.test(name)) {
    const advice = 'Add it to services, or set events.emitter, in specwire.config.js.';
    const message = `there is no service ${quote(name)}, so requests go to the log. ${advice}`;
    keys.report('warn', emitterKey, message);
  }
  return !service;
}

/** A dino-express emitter has `emit(events)`, where Node's has `emit(name, events)` and `on`. */
function asEmitter(service: unknown): unknown {
  const { emit, on } = service as JsonObject;
  return typeof emit === 'function' && emit.length === 1 && !on ? emit.bind(service) : service;
}

/** These choose no option: the host is whichever of `listen`, `toLambda` and their kin is called. */
function checkHost(keys: DottedKeys): void {
  keys.readWord('dino.server.type', 'standalone', 'embedded', 'express', 'serverless');
  keys.readWord('dino.cloud.integration', 'method', 'proxy');
  const provider = keys.readWord('dino.cloud.provider', 'aws', 'google');
  const services = provider ? [CLOUD_SERVICES[provider]] : Object.values(CLOUD_SERVICES);
  keys.readWord('dino.cloud.service', ...services);
}
