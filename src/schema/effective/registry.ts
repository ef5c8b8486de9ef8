import type { Schema } from '../../core/model/schema/index.js';
import { isReadOnly, isWriteOnly } from '../../core/model/schema/members.js';
import type { Compiler } from '../ajv/compiler.js';
import { LazyEffectiveSchema } from './lazy-schema.js';
import type { Direction, EffectiveSchema, Registry } from './model.js';

class CachingRegistry implements Registry {
  readonly plain: Registry;
  readonly #single = new WeakMap<Schema, EffectiveSchema>();
  readonly #merged = new Map<string, EffectiveSchema>();

  constructor(
    readonly compiler: Compiler,
    readonly direction: Direction,
    readonly bigIntegers: boolean,
    plain?: Registry,
  ) {
    this.plain = plain ?? this;
  }

  effectiveOf(schema: Schema): EffectiveSchema {
    let effective = this.#single.get(schema);
    if (!effective) {
      effective = new LazyEffectiveSchema(schema, this);
      this.#single.set(schema, effective);
    }
    return effective;
  }

  effectiveOfAll(schemas: readonly Schema[]): EffectiveSchema | undefined {
    if (schemas.length <= 1) return schemas[0] && this.effectiveOf(schemas[0]);
    const distinct = [...new Set(schemas)];
    const key = distinct.map((schema) => this.effectiveOf(schema).id).join();
    const effective = this.#merged.get(key) ?? new LazyEffectiveSchema({ allOf: distinct }, this);
    this.#merged.set(key, effective);
    return effective;
  }

  hides(property: Schema): boolean {
    if (this.direction === 'plain') return false;
    return this.direction === 'request' ? isReadOnly(property) : isWriteOnly(property);
  }
}

export function registriesOf(
  compiler: Compiler,
  bigIntegers: boolean,
): Record<Direction, Registry> {
  const plain = new CachingRegistry(compiler, 'plain', bigIntegers);
  return {
    plain,
    request: new CachingRegistry(compiler, 'request', bigIntegers, plain),
    reply: new CachingRegistry(compiler, 'reply', bigIntegers, plain),
  };
}
