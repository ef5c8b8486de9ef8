import type { Operation } from '../../../core/model/operation.js';
import { parseTemplate } from '../../../core/model/path-template.js';
import { itemSchemaOf } from '../../../core/model/schema/members.js';
import { isObject, type JsonObject } from '../../../core/values.js';
import { aliasOf } from '../../../request/extensions.js';
import { type Respell, tagSpelling, usualSpelling, withLowerUuids } from './spellings.js';

/** One path parameter, as the cache needs it. */
export class PathParameter {
  /** Its name in `context.params`. */
  readonly key: string;
  /** Its index in `exchange.pathValues`. */
  readonly position: number;
  /** Of the value, or of each item of a list. */
  readonly usual: Respell | undefined;
  readonly inTag: Respell;

  constructor(operation: Operation, name: string) {
    const parameter = operation.parameters.find((one) => one.in === 'path' && one.name === name);
    const items = parameter && itemSchemaOf(parameter.schema);
    this.key = (parameter && aliasOf(parameter)) ?? name;
    this.position = parseTemplate(operation.path).names.indexOf(name);
    this.usual = parameter && usualSpelling(items ?? parameter.schema);
    const respell = tagSpelling(this.usual);
    this.inTag = items ? (text) => text.split(',').map(respell).join() : respell;
  }

  inUsualSpelling(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.inUsualSpelling(item));
    return typeof value === 'string' && this.usual ? this.usual(value) : value;
  }
}

/** The path parameters of one operation. */
export class PathParameters {
  readonly #all: readonly PathParameter[];

  constructor(operation: Operation) {
    this.#all = parseTemplate(operation.path).names.map(
      (name) => new PathParameter(operation, name),
    );
  }

  /** The validated parameters, so spelled that equivalent requests have one key. */
  inUsualSpelling(params: unknown): unknown {
    if (!isObject(params)) return params;
    let respelled = params;
    for (const one of this.#all) {
      const value = params[one.key];
      const usual = one.usual ? one.inUsualSpelling(value) : value;
      if (usual !== value) respelled = { ...respelled, [one.key]: usual };
    }
    return respelled;
  }

  /**
   * Whether the tags of an entry may differ from the path values of the request that stored it.
   * Under a `key` function, that request may have spelled them in any way.
   */
  mayBeRespelled(params: JsonObject | undefined, hasKeyFunction: boolean): boolean {
    for (const one of this.#all) {
      const value = params?.[one.key];
      if (typeof value === 'object') return true;
      if (typeof value !== 'string') continue;
      const usual = one.usual?.(value) ?? value;
      if (one.inTag(usual) !== usual) return true;
      if (!hasKeyFunction) continue;
      const upper = value.toUpperCase();
      if (one.usual || withLowerUuids(upper) !== upper) return true;
    }
    return false;
  }
}
