import { decodeLeniently } from '../../core/model/path-template.js';
import {
  escapePointerKey,
  type Key,
  unescapePointerKey,
} from '../../core/settings/source-location.js';

/** The absolute URL without a fragment, if the two make one. */
export function resolveUrl(address: string, base: string): string | undefined {
  return URL.canParse(address, base) ? new URL(address, base).href.replace(/#.*/, '') : undefined;
}

/** For text that may be a component's name instead, as in a discriminator's `mapping`. */
export function looksLikeUri(text: string): boolean {
  return /[#/]|\.(json|ya?ml)$/i.test(text);
}

/** The `$ref` that leads to this path within one file. */
export function referenceTo(path: readonly Key[]): string {
  const encode = (key: Key) =>
    encodeURIComponent(escapePointerKey(String(key))).replaceAll('%24', '$');
  return `#/${path.map(encode).join('/')}`;
}

/** What a part goes by when only a reference names it: the last key, or the file's own name. */
export function nameFor(reference: string): string {
  const last = decodeLeniently(reference.replace(/#$/, '').replace(/.*[/#]/s, ''));
  return /#./.test(reference) ? unescapePointerKey(last) : last.replace(/(\.schema)?\.\w+$/, '');
}
