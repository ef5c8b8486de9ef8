import type { Faults } from '../settings/faults.js';
import { readSetting, type SettingType } from '../settings/read.js';
import type { SourceLocation } from '../settings/source-location.js';

/** An `x-` field as the document wrote it. */
export interface Declared {
  readonly value: unknown;
  readonly where: SourceLocation;
}

export type Extensions = ReadonlyMap<string, Declared>;

/** One of specwire's own `x-` fields. The editors' schema is made from the list of these. */
export interface Extension<T> {
  readonly name: `x-${string}`;
  /** An `operation` extension may also stand on a path item or the root, and is inherited. */
  readonly on: 'operation' | 'parameter' | 'schema';
  /** A second kind of object on which it may stand. */
  readonly alsoOn?: 'schema';
  readonly description: string;
  readonly type: SettingType<T>;
}

/** The checked value. `undefined` if it is absent, at fault, or turned off with `false`. */
export function readExtension<T>(
  { name, type }: Extension<T>,
  holder: { readonly extensions?: Extensions | undefined },
  faults: Faults,
): T | undefined {
  const declared = holder.extensions?.get(name);
  if (!declared || declared.value === false) return undefined;
  const { value, where } = declared;
  return readSetting(type, value, { faults, code: 'invalid_extension', where, name });
}
