import type { Faults } from '../core/settings/faults.js';
import { readSetting, type SettingType } from '../core/settings/read.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { anyObject, choice } from '../core/settings/types.js';
import { isObject, own } from '../core/values.js';
import type { ConfigFile } from './file.js';
import type { Setting } from './setting.js';

/** Turns another program's file into settings, and remembers which keys were asked for. */
export class DottedKeys {
  readonly settings: Setting[] = [];
  readonly #asked = new Set<string>();

  constructor(
    private readonly file: ConfigFile,
    private readonly faults: Faults,
  ) {}

  /** A key that is left empty counts as unset. */
  valueAt(key: string): unknown {
    const childOf = (value: unknown, part: string) =>
      isObject(value) ? own(value, part) : undefined;
    const value = key.split('.').reduce(childOf, this.file.value);
    return value === null || value === '' ? undefined : value;
  }

  read<T>(name: string, type: SettingType<T>): T | undefined {
    this.#asked.add(name);
    const value = this.valueAt(name);
    if (value === undefined) return undefined;
    const where = this.#locationOf(name);
    return readSetting(type, value, { faults: this.faults, code: 'invalid_option', where, name });
  }

  /** One of these words, in any case. */
  readWord<Word extends string>(key: string, ...words: Word[]): Word | undefined {
    const written = String(this.valueAt(key)).toLowerCase();
    this.#asked.add(key);
    return words.find((word) => word === written) ?? this.read(key, choice(...words));
  }

  set(key: string, option: string, value: unknown): void {
    this.settings.push({ path: option.split('.'), value, where: this.#locationOf(key) });
  }

  copy<T>(key: string, type: SettingType<T>, option: string, change?: (value: T) => unknown): void {
    const value = this.read(key, type);
    if (value !== undefined) this.set(key, option, change ? change(value) : value);
  }

  report(severity: 'error' | 'warn', key: string, message: string): void {
    this.faults[severity]('invalid_option', message, this.#locationOf(key));
  }

  /** The file may serve others too, so an unknown key stops nothing. */
  warnOfTheRest(group: string): void {
    const below = [...this.#asked].filter((key) => key.startsWith(`${group}.`));
    const known = new Set(below.map((key) => key.slice(group.length + 1).replace(/\..*/, '')));
    for (const part of Object.keys(this.read(group, anyObject) ?? {})) {
      const key = `${group}.${part}`;
      if (!known.has(part)) {
        this.report('warn', key, `${quote(key)} is not used.${didYouMean(part, known)}`);
      } else if (!this.#asked.has(key)) this.warnOfTheRest(key);
    }
  }

  #locationOf(key: string): SourceLocation {
    return key.split('.').reduce((where, part) => where.at(part), this.file.where);
  }
}
