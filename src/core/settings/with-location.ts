import type { SettingType } from './read.js';
import { OPTIONS, type SourceLocation } from './source-location.js';

/** A setting whose faults are found later, with where it was written. */
export interface WithLocation<T = unknown> {
  readonly value: T;
  readonly where: SourceLocation;
}

/** A config file's options are checked with their lines, and then reach `createApi` without. */
const configured = new WeakMap<object, SourceLocation>();

export function withLocation<T>(type: SettingType<T>): SettingType<WithLocation<T>> {
  return {
    ...type,
    read(given, context) {
      const value = type.read(given, context);
      if (typeof given !== 'object' || given === null) return { value, where: context.where };
      if (context.where.source !== OPTIONS.source) configured.set(given, context.where);
      return { value, where: configured.get(given) ?? context.where };
    },
  };
}
