import { isDate, isMap, isPlainObject, isSet, isUint8Array } from '../../../core/values.js';
import { digest } from '../../../stores/keys.js';

const DEEPEST = 200;

/** Turns values into text in which no two different ones look alike, whatever they hold. */
export class Encoder {
  /** Set once a value has come by whose state cannot be seen, such as a class with private fields. */
  incomplete = false;

  value(value: unknown, depth = 0): string {
    switch (typeof value) {
      case 'string':
        return encodeText(value);
      case 'number':
        return `n${value};`;
      case 'bigint':
        return `i${value};`;
      case 'boolean':
        return value ? 't' : 'f';
      case 'undefined':
        return 'u';
      case 'object':
        return value === null ? 'z' : this.object(value, depth + 1);
      default:
        return this.#unseen();
    }
  }

  /** The order of the properties does not count. */
  record(record: object, omitted?: ReadonlySet<string>, depth = 0): string {
    let text = '{';
    for (const name of sorted(Object.keys(record))) {
      if (omitted?.has(name)) continue;
      text += encodeText(name) + this.value((record as Record<string, unknown>)[name], depth);
    }
    return `${text}}`;
  }

  protected object(value: object, depth: number): string {
    // The limit ends a circle. The flag keeps each of its branches from being walked as far.
    if (depth > DEEPEST || (this.incomplete && depth > 4)) return this.#unseen();
    if (Array.isArray(value)) {
      let text = '[';
      for (const item of value) text += this.value(item, depth);
      return `${text}]`;
    }
    if (isPlainObject(value)) return this.record(value, undefined, depth);
    if (isDate(value)) return `d${value.getTime()};`;
    if (isUint8Array(value)) return `b${digest(value)}`;
    if (isMap(value) || isSet(value)) return `m${this.value([...value], depth)}`;
    if (value instanceof URL || value instanceof URLSearchParams) return encodeText(String(value));
    return this.#unseen() + this.record(value, undefined, depth);
  }

  #unseen(): string {
    this.incomplete = true;
    return '?';
  }
}

export function encodeText(text: string): string {
  return `${text.length}:${text}`;
}

/** JSON's escapes keep apart the lone surrogates that UTF-8 would make one. */
export function digestText(text: string): string {
  return `#${digest(JSON.stringify(text))}`;
}

/** Insertion sort for the few names that are usual, where `sort` costs several times as much. */
function sorted(names: string[]): string[] {
  if (names.length > 12) return names.sort();
  for (let index = 1; index < names.length; index++) {
    const name = names[index] as string;
    let to = index;
    for (; to > 0 && (names[to - 1] as string) > name; to--) names[to] = names[to - 1] as string;
    names[to] = name;
  }
  return names;
}
