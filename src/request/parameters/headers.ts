import type { IncomingMessage } from 'node:http';
import { headerList, splitHeader } from '../../core/http/header-list.js';
import type { Issue } from '../../core/http/http-error.js';
import type { Parameter } from '../../core/model/operation.js';
import { type JsonObject, own, setOwn } from '../../core/values.js';
import type { Setup } from '../setup.js';
import { asSent } from '../text/decoding.js';
import { single } from '../text/typed.js';
import { below, issueOf } from '../unreadable.js';
import { valueReader } from './reader.js';

type Message = Pick<IncomingMessage, 'headers' | 'rawHeaders'>;

/** Reads the headers of a request, or of one part of it. A header is never percent-decoded. */
export function headerReader(parameters: readonly Parameter[], setup: Setup) {
  const readers = parameters.map((parameter) => {
    const { takesArray, takesObject } = setup.expectedTypes.of(parameter.schema);
    // In `a,,b,2`, the empty piece is the value of a member.
    const split = takesObject && !parameter.explode ? splitHeader : headerList;
    return {
      name: parameter.name,
      mayRepeat: !parameter.content && (takesArray || takesObject),
      read: valueReader(parameter, { split, decode: asSent }, setup),
    };
  });
  return ({ req }: { req: Message }, issues: Issue[]): JsonObject => {
    const values: JsonObject = {};
    for (const { name, mayRepeat, read } of readers) {
      const sent = own(req.headers, name);
      if (sent === undefined) continue;
      try {
        const text = String(sent);
        const isJoined = !mayRepeat && text.includes(', ');
        setOwn(values, name, read(isJoined ? single(linesOf(req, name, text), setup) : text));
      } catch (thrown) {
        issues.push(issueOf(below(name, thrown), 'header'));
      }
    }
    return values;
  };
}

/** Node joins repeated lines with a comma. Middleware may have put another value in their place. */
function linesOf({ rawHeaders }: Message, name: string, joined: string): string[] {
  const lines = rawHeaders.filter(
    (_, index) => index % 2 === 1 && rawHeaders[index - 1]?.toLowerCase() === name,
  );
  return lines.join(', ') === joined ? lines : [joined];
}
