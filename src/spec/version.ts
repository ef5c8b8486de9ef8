import type { Faults } from '../core/settings/faults.js';
import { quote } from '../core/settings/suggest.js';
import { isObject } from '../core/values.js';
import type { DataFile } from '../files/index.js';
import { textOf } from './reader.js';

export const SWAGGER = '2.0';

/** `SWAGGER`, or the OpenAPI version in three parts. Without one, nothing can be read. */
export function readVersion({ value, where }: DataFile, faults: Faults): string | undefined {
  if (!isObject(value)) {
    const found = value == null ? 'the file is empty' : 'this is not an OpenAPI document';
    faults.error('invalid_document', `${found}. It should start with "openapi: 3.1.0".`, where);
    return undefined;
  }
  const written = textOf(value.openapi)?.trim();
  // YAML reads `openapi: 3.0` as the number 3.
  const parts = /^3(?:\.([0-2])(\.\d+(?:-.+)?)?)?$/.exec(written ?? '');
  if (parts) return `3.${parts[1] ?? 0}${parts[2] ?? '.0'}`;

  const refuse = (message: string, key: string) =>
    void faults.error('unsupported_version', message, where.at(key));
  if (value.swagger !== undefined) {
    const swagger = textOf(value.swagger)?.trim() ?? '';
    if (/^2(\.0){0,2}$/.test(swagger)) return SWAGGER;
    const advice = swagger.startsWith('3') ? 'For OpenAPI 3, name the field "openapi"' : 'Use 2.0';
    return refuse(`Swagger ${quote(swagger)} is not supported. ${advice}.`, 'swagger');
  }
  if (/^2(\.|$)/.test(written ?? '')) {
    return refuse(
      'a Swagger 2.0 document starts with swagger: "2.0". Rename this field.',
      'openapi',
    );
  }
  return refuse(
    written === undefined
      ? 'the field "openapi" is missing. If this is an OpenAPI document, add "openapi: 3.1.0".'
      : `OpenAPI ${quote(written)} is not supported. Use 3.0, 3.1 or 3.2.`,
    'openapi',
  );
}
