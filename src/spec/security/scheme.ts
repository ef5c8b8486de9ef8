import type { SecurityScheme } from '../../core/model/operation.js';
import { didYouMean } from '../../core/settings/suggest.js';
import { isObject } from '../../core/values.js';
import type { Node } from '../node.js';
import { textOf } from '../reader.js';

const TYPES = ['apiKey', 'http', 'oauth2', 'openIdConnect', 'mutualTLS'];

/** The scheme, or the rest of a sentence that says what is wrong with it. */
export function schemeOf(name: string, { value, where }: Node): SecurityScheme | string {
  const field = (key: string) => (isObject(value) && textOf(value[key])) || '';
  const type = field('type');
  switch (type) {
    case 'apiKey': {
      const [location, key] = [field('in'), field('name')];
      if (key && (location === 'header' || location === 'query' || location === 'cookie')) {
        return { name, where, type, in: location, key };
      }
      return 'needs a "name", and an "in" of header, query or cookie.';
    }
    case 'http': {
      const scheme = field('scheme').trim().toLowerCase();
      return scheme ? { name, where, type, scheme } : 'needs a "scheme" such as basic or bearer.';
    }
    case 'openIdConnect':
      return { name, where, type, openIdConnectUrl: field('openIdConnectUrl') };
    case 'oauth2':
    case 'mutualTLS':
      return { name, where, type };
    default:
      return `has no known "type".${didYouMean(type, TYPES, `Choose from: ${TYPES.join(', ')}.`)}`;
  }
}
