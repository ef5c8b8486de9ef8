import { obstacleOf, untranslatablePartOf } from '../../core/model/pattern/index.js';
import { quote } from '../../core/settings/suggest.js';
import { messageOf } from '../../core/values.js';
import type { Node } from '../node.js';
import type { Reader } from '../reader.js';

/** `[:alpha:]` with no class around it, which every engine takes for five characters. */
const BARE_POSIX_CLASS = /^\[:[a-z]{4,6}:\]$/;
const ESCAPE_OR_CLASS = /\\.|\[(?:\[:\^?[a-z]+:\]|[^\]\\]|\\.)*\]?/gs;

/** Reports what is wrong with a pattern, and gives it unless it cannot be used. */
export function checkPattern(pattern: string, node: Node, reader: Reader): string | undefined {
  const shown = () => quote(pattern.slice(0, 80));
  let foreign: string | undefined;
  try {
    foreign = untranslatablePartOf(pattern);
  } catch (error) {
    const cause = messageOf(error).replace(/.*: /s, '').toLowerCase();
    const message = `the pattern ${shown()} is no ECMAScript regular expression: ${cause}.`;
    return reader.error(message, node);
  }
  if (foreign) {
    const message = `the pattern ${shown()} is not enforced: it has ${foreign}, which ECMAScript would read as plain characters. Write it in ECMAScript's syntax.`;
    reader.faults.warn('not_enforced', message, node.where);
    return undefined;
  }
  const bare =
    pattern.includes('[:') &&
    pattern.match(ESCAPE_OR_CLASS)?.find((token) => BARE_POSIX_CLASS.test(token));
  if (bare) {
    reader.flaw(
      `in the pattern ${shown()}, ${bare} matches only its own characters. Write [${bare}].`,
      node,
    );
  }
  const obstacle = obstacleOf(pattern);
  if (obstacle) {
    const message = `the pattern ${shown()} can backtrack exponentially, so one short text may stall the server. The linear-time engine cannot prevent that, as the pattern has ${obstacle}. Write it without, or so that what repeats can match a text in only one way.`;
    reader.flaw(message, node);
  }
  return pattern;
}
