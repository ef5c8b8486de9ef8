import { toJson } from '../../core/json/index.js';
import { startsAsJson } from '../../core/json/text.js';
import { isObject, type JsonObject, own, setOwn } from '../../core/values.js';
import { toJsonValue } from '../../schema/json-value/index.js';
import type { Concealer } from '../enforcer.js';

export const FORM = 'application/x-www-form-urlencoded';

export function formText(value: unknown): string {
  const form = new URLSearchParams();
  for (const [name, field] of Object.entries(toJsonValue(value) as object)) {
    for (const item of [field ?? []].flat()) {
      form.append(name, typeof item === 'object' ? toJson(item) : String(item));
    }
  }
  return form.toString();
}

/** Drops fields from a form that the handler has encoded, `user[password]` included. */
export function concealForm(text: string, conceal: Concealer): unknown {
  if (startsAsJson(text)) return conceal(text);
  const whole: JsonObject = {};
  const fields = [...new URLSearchParams(text)].map(([name, value]) => {
    // An index is passed over: an object that stands for a list is held to the schema of its items.
    const keys = name.split(/[[\]]/).filter((key, at) => at === 0 || !/^\d*$/.test(key));
    return { name, keys, index: add(whole, keys, value) };
  });
  const concealed = conceal(whole);
  if (concealed === whole) return text;
  const kept = new URLSearchParams();
  for (const { name, keys, index } of fields) {
    const found = keys.reduce((at, key) => (isObject(at) ? own(at, key) : undefined), concealed);
    const value = Array.isArray(found) ? found[index] : found;
    if (typeof value === 'string') kept.append(name, value);
  }
  return kept.toString();
}

/** Gives how many values the same name had before. */
function add(whole: JsonObject, keys: readonly string[], value: string): number {
  let holder = whole;
  for (const key of keys.slice(0, -1)) {
    if (!isObject(own(holder, key))) setOwn<unknown>(holder, key, {});
    holder = holder[key] as JsonObject;
  }
  const last = keys.at(-1) as string;
  const before = own(holder, last);
  if (Array.isArray(before)) return before.push(value) - 1;
  setOwn<unknown>(holder, last, before === undefined ? value : [before, value]);
  return before === undefined ? 0 : 1;
}
