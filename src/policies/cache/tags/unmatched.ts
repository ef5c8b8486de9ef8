import { readExtension } from '../../../core/model/extension.js';
import type { ApiDocument } from '../../../core/model/operation.js';
import { parseTemplate } from '../../../core/model/path-template.js';
import { Faults } from '../../../core/settings/faults.js';
import { didYouMean, quote } from '../../../core/settings/suggest.js';
import { lazy } from '../../../core/values.js';
import { cacheExtension, type Named } from '../../extensions.js';
import { isRead } from '../../scope.js';
import { withLowerUuids } from './spellings.js';

/** Warns of a tag in `x-invalidates` that clears nothing, which leaves stale replies unnoticed. */
export function unmatchedTagWarning(document: ApiDocument, faults: Faults): (tag: Named) => void {
  const cached = lazy(() => {
    // The cache's own stage reports what is at fault.
    const unreported = new Faults();
    const tags = document.operations
      .filter(isRead)
      .flatMap((read) => readExtension(cacheExtension, read, unreported)?.tags ?? []);
    return new Map(tags.map(({ name }) => [name, literalsOf(name)]));
  });
  return ({ name, where }) => {
    const literals = literalsOf(name);
    if (cached().has(name) || [...cached().values()].some((one) => mayBeSame(one, literals)))
      return;
    const advice = didYouMean(name, cached().keys(), 'Add it to the tags of a read, or remove it.');
    const message = `no x-cache has the tag ${quote(name)}, so invalidating it clears nothing.${advice}`;
    faults.warn('unknown_name', message, where);
  };
}

const literalsOf = (tag: string) => parseTemplate(withLowerUuids(tag)).literals;

/** Whether some values of their parameters make two templates one text. */
function mayBeSame(a: readonly string[], b: readonly string[]): boolean {
  if (a.length === 1) return fits(a.join(''), b);
  if (b.length === 1) return fits(b.join(''), a);
  const [startA = '', startB = '', endA = '', endB = ''] = [a[0], b[0], a.at(-1), b.at(-1)];
  return (
    (startA.startsWith(startB) || startB.startsWith(startA)) &&
    (endA.endsWith(endB) || endB.endsWith(endA))
  );
}

function fits(text: string, [first = '', ...rest]: readonly string[]): boolean {
  const last = rest.pop();
  if (last === undefined) return text === first;
  let end = first.length;
  for (const literal of rest) {
    const start = text.indexOf(literal, end + 1);
    if (start === -1) return false;
    end = start + literal.length;
  }
  return text.startsWith(first) && text.endsWith(last) && end < text.length - last.length;
}
