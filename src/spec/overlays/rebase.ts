import { posix } from 'node:path';
import type { Key } from '../../core/settings/source-location.js';
import { quote } from '../../core/settings/suggest.js';
import { isDate, isObject, isRegExp, type JsonObject, setOwn } from '../../core/values.js';
import { isRemote } from '../references/remote.js';
import { type Kind, kindOfChild } from '../references/structure.js';
import { looksLikeUri, resolveUrl } from '../references/uri.js';
import { ActionError } from './action-error.js';

/** What the references in a file start from. */
export interface Base {
  readonly url: string;
  /** The URL of the file that `#` stands for. It differs from `url` in a copy. */
  readonly original: string;
  readonly location: string;
}

const SAMPLE = /^(example|default|enum|const|value|dataValue)$/;

/** How a value merges. An object in code may hold a `RegExp` or a `Date`, which is one value. */
export function formOf(value: unknown): 'an object' | 'a list' | 'a single value' {
  if (Array.isArray(value)) return 'a list';
  return isObject(value) && !isDate(value) && !isRegExp(value) ? 'an object' : 'a single value';
}

/** A deep copy for another file, in which each reference leads where it did. */
export function rebase(start: unknown, startKind: Kind, from: Base, to: Base, name: Key = '') {
  // An object in code may be circular.
  const copies = new Map<unknown, JsonObject>();

  function copyOf(value: unknown, kind: Kind, holderKey: Key, isSample: boolean): unknown {
    if (formOf(value) === 'a single value') return value;
    const known = copies.get(value);
    if (known) return known;
    const copy = (Array.isArray(value) ? [] : {}) as JsonObject;
    copies.set(value, copy);
    // Below an `$id`, references do not start from the file.
    const isKept = isSample || (kind === 'schema' && typeof (value as JsonObject).$id === 'string');
    for (const [key, member] of Object.entries(value as JsonObject)) {
      const memberKind = kindOfChild(kind, key, member);
      const rebased =
        !isKept && isReference(holderKey, key, member)
          ? repoint(member, from, to)
          : copyOf(member, memberKind, key, isKept || holdsSample(kind, key));
      setOwn(copy, key, rebased);
    }
    return copy;
  }

  return copyOf(start, startKind, name, from.url === to.url);
}

/** The URL of the file that a reference leads to, and its fragment with the `#`. */
export function split(reference: string, from: Base): [url: string | undefined, hash: string] {
  const [address = ''] = reference.split('#', 1);
  const url = address ? resolveUrl(address, from.location) : from.original;
  return [url, reference.slice(address.length)];
}

function isReference(holderKey: Key, key: string, value: unknown): value is string {
  if (typeof value !== 'string') return false;
  if (key === '$ref' || key === '$dynamicRef') return true;
  // A discriminator may also give a schema's name.
  return (holderKey === 'mapping' || key === 'defaultMapping') && looksLikeUri(value);
}

function holdsSample(kind: Kind, key: string): boolean {
  if (kind === 'schema' && key === 'examples') return true;
  return (kind === 'object' || kind === 'schema' || kind === 'leaf') && SAMPLE.test(key);
}

function repoint(reference: string, from: Base, to: Base): string {
  const [url, hash] = split(reference, from);
  if (url === undefined) return reference;
  if (isRemote(from.location) && !isRemote(to.location) && url.startsWith('file:')) {
    throw new ActionError(
      `a remote file may not refer to a local one, as ${quote(reference)} does.`,
    );
  }
  if (url === to.url) return hash || '#';
  if (resolveUrl(reference, to.location) === url && reference !== hash) return reference;
  const [target, base] = [new URL(url), new URL(to.location)];
  if (target.protocol !== base.protocol || target.host !== base.host) return url + hash;
  // Relative, so that no path of this machine shows in a message or in the served document.
  const [, folder = '', name] = /^(.*\/)(.*)$/.exec(target.pathname) ?? [];
  const relative = posix.relative(base.pathname.replace(/[^/]*$/, ''), folder);
  return `${relative || '.'}/${name}${target.search}${hash}`;
}
