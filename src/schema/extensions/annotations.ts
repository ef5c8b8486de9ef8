import type { Context } from '../../core/http/context.js';
import { readExtension } from '../../core/model/extension.js';
import type { Schema } from '../../core/model/schema/index.js';
import type { Faults } from '../../core/settings/faults.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import type { SchemaSettings } from '../options.js';
import {
  type CustomMessage,
  defaultFromExtension,
  messageExtension,
  parseExtension,
  transformExtension,
} from './index.js';
import {
  BUILT_IN_PARSERS,
  BUILT_IN_TRANSFORMS,
  fromUser,
  type TransformFunction,
} from './transforms.js';

export interface NamedTransform {
  readonly name: string;
  readonly run: TransformFunction;
}

/** What one schema's `x-` fields ask for, with each name looked up. */
export interface Annotation {
  readonly transforms: readonly NamedTransform[];
  readonly parse: NamedTransform | undefined;
  readonly defaultFrom: ((context: Context) => unknown) | undefined;
  readonly messages: CustomMessage | Map<string, CustomMessage> | undefined;
}

export class Annotations {
  readonly #read = new WeakMap<Schema, Annotation>();
  readonly #transforms: ReadonlyMap<string, TransformFunction>;
  readonly #parsers: ReadonlyMap<string, TransformFunction>;

  constructor(private readonly settings: SchemaSettings) {
    const added = [...settings.transforms].map(([name, run]) => [name, fromUser(run)] as const);
    this.#transforms = new Map([...BUILT_IN_TRANSFORMS, ...added]);
    this.#parsers = new Map([...this.#transforms, ...BUILT_IN_PARSERS, ...added]);
  }

  of(schema: Schema): Annotation | undefined {
    return schema.extensions && this.#read.get(schema);
  }

  /** Reads a schema's `x-` fields for later, and reports each name that is not registered. */
  read(schema: Schema, faults: Faults): void {
    const { extensions } = schema;
    if (!extensions) return;
    const lookUp = <T>(
      field: string,
      name: string,
      known: ReadonlyMap<string, T>,
      option: string,
    ) => {
      const found = known.get(name);
      const where = extensions.get(field)?.where;
      if (!found && where) {
        const advice = didYouMean(name, known.keys(), `Add it to the "${option}" option.`);
        faults.error(
          'unknown_name',
          `${field} names ${quote(name)}, which is not registered.${advice}`,
          where,
        );
      }
      return found;
    };
    const functionsOf = (
      field: string,
      names: string[],
      known: ReadonlyMap<string, TransformFunction>,
    ) =>
      names.flatMap((name) => {
        const run = lookUp(field, name, known, 'transforms');
        return run ? { name, run } : [];
      });

    const transforms = readExtension(transformExtension, schema, faults) ?? [];
    const parse = readExtension(parseExtension, schema, faults);
    const source = readExtension(defaultFromExtension, schema, faults);
    this.#read.set(schema, {
      transforms: functionsOf(transformExtension.name, transforms, this.#transforms),
      parse: functionsOf(parseExtension.name, parse === undefined ? [] : [parse], this.#parsers)[0],
      defaultFrom:
        source === undefined
          ? undefined
          : lookUp(defaultFromExtension.name, source, this.settings.defaults, 'defaults'),
      messages: readExtension(messageExtension, schema, faults),
    });
  }
}
