import type { JsonObject } from '../values.js';
import type { FaultCode } from './codes.js';
import type { Faults } from './faults.js';
import type { SourceLocation } from './source-location.js';

/** What is being read, for the sake of messages. */
export interface SettingContext {
  readonly faults: Faults;
  readonly code: FaultCode;
  readonly where: SourceLocation;
  /** The dotted name that the user knows it by, such as `x-cache.ttl`. Empty for all options. */
  readonly name: string;
}

/**
 * The type of a setting. It checks an option or extension, turns it into the value that
 * the code uses, and describes it to editors, so that the three cannot drift apart.
 */
export interface SettingType<T> {
  /** Completes "… must be": `a duration such as "30s"`. */
  readonly expected: string;
  /** Absent for what only code can supply, such as a function. */
  readonly jsonSchema?: JsonObject | undefined;
  readonly optional?: boolean;
  /** Whether the value is of this kind at all; `either` chooses by it. */
  fits(value: unknown): boolean;
  /** Reports each fault. After one, the result is not to be used. */
  read(value: unknown, context: SettingContext): T;
}

export type Fields = Record<string, SettingType<unknown>>;

export type ValueOf<S> = S extends SettingType<infer T> ? T : never;

export type ValuesOf<F extends Fields> = { readonly [K in keyof F]: ValueOf<F[K]> };

/** Reads a value, or gives `undefined` if any part of it was at fault. */
export function readSetting<T>(
  type: SettingType<T>,
  value: unknown,
  context: SettingContext,
): T | undefined {
  const before = context.faults.errorsReported;
  const result = type.read(value, context);
  return context.faults.errorsReported === before ? result : undefined;
}
