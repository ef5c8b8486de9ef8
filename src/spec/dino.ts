import type { Declared } from '../core/model/extension.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { isObject } from '../core/values.js';
import { Node } from './node.js';
import type { Reader } from './reader.js';

type Translated = [name: string, declared: Declared];

const POLICIES = new Map([
  ['rate-limit', { extension: 'x-rate-limit', name: 'rateLimitPolicy' }],
  ['quota', { extension: 'x-quota', name: 'quotaPolicy' }],
]);

/** The extensions of dino-express, and what each is in specwire's spelling. */
export const DINO_EXTENSIONS = new Map<string, (node: Node, reader: Reader) => Translated[]>([
  ['x-dino-express-cors', ({ value, where }) => [['x-cors', { value, where }]]],
  ['x-dino-express-cache', (node) => [['x-cache', translateCache(node)]]],
  ['x-dino-express-policies', translatePolicies],
]);

/** The fields of an object, with those of dino-express in specwire's spelling. */
export function inOwnSpelling(
  fields: ReadonlyMap<string, Node>,
  reader: Reader,
): Map<string, Node> {
  const result = new Map(fields);
  for (const [key, written] of fields) {
    const translate = DINO_EXTENSIONS.get(key);
    const node = translate && reader.setting(written);
    if (!node) continue;
    const translated = translate(node, reader.withCode('invalid_extension'));
    // Both spellings on one object are a fault, which is found when the object is read.
    if (translated.some(([name]) => fields.has(name))) continue;
    result.delete(key);
    for (const [name, { value, where }] of translated) {
      result.set(name, new Node(value, where, node.scope));
    }
  }
  return result;
}

function translateCache({ value, where }: Node): Declared {
  if (!isObject(value) || value.isBypassable === undefined) return { value, where };
  const { isBypassable, ...others } = value;
  return {
    value: { ...others, bypassable: isBypassable },
    where: where.withMembers((key) =>
      key === 'bypassable' ? where.at('isBypassable') : undefined,
    ),
  };
}

function translatePolicies(node: Node, reader: Reader): Translated[] {
  if (node.value === false) {
    return [...POLICIES.values()].map(({ extension }) => [extension, node]);
  }
  return reader.entries(node).flatMap(([key, entry]): Translated[] => {
    const policy = POLICIES.get(key);
    if (!policy) {
      const advice = didYouMean(key, POLICIES.keys(), 'Choose from: rate-limit, quota.');
      reader.error(`x-dino-express-policies has no policy ${quote(key)}.${advice}`, entry);
      return [];
    }
    const settings = entry.value === false ? entry : configurationOf(entry, policy.name, reader);
    return settings ? [[policy.extension, { value: settings.value, where: settings.where }]] : [];
  });
}

function configurationOf(entry: Node, name: string, reader: Reader): Node | undefined {
  const fields = new Map(reader.entries(entry));
  for (const [key, field] of fields) {
    if (key === 'name' && field.value !== name) {
      reader.error(`the name of this policy must be ${quote(name)}.`, field);
    } else if (key !== 'name' && key !== 'configuration') {
      const advice = didYouMean(key, ['name', 'configuration'], 'Move it under "configuration".');
      reader.error(`a dino-express policy has no field ${quote(key)}.${advice}`, field);
    }
  }
  const configuration = fields.get('configuration');
  if (!configuration) return reader.error('this policy needs a "configuration".', entry);
  return reader.setting(configuration);
}
