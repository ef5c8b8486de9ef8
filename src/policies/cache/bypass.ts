import type { Exchange } from '../../core/http/exchange.js';
import type { CacheSettings } from '../extensions.js';
import { membersOf } from './key/variants.js';

/** Whether a request asks to skip the cache, in a way that the operation allows. */
export function bypassTest({ bypassable, bypassParam }: CacheSettings) {
  const [name = '', ...rest] = bypassParam?.split('=') ?? [];
  const value = rest.length > 0 ? rest.join('=') : undefined;
  return ({ req, search }: Exchange): boolean => {
    const directives = req.headers['cache-control'];
    if (bypassable && directives && membersOf(directives).includes('no-store')) return true;
    if (name === '' || (!search.includes(name) && !search.includes('%'))) return false;
    const given = new URLSearchParams(search).getAll(name);
    return value === undefined ? given.length > 0 : given.includes(value);
  };
}
