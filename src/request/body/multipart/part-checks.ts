import type { Context } from '../../../core/http/context.js';
import { headerList } from '../../../core/http/header-list.js';
import type { Issue } from '../../../core/http/http-error.js';
import { essenceOf, labelOf, matchMedia } from '../../../core/model/media-type.js';
import type { Encoding, Media } from '../../../core/model/operation.js';
import { partsOf } from '../../../core/model/schema/graph.js';
import { checkOf } from '../../check.js';
import { headerReader } from '../../parameters/headers.js';
import { schemaOf } from '../../parameters/index.js';
import type { Setup } from '../../setup.js';
import { isStyled } from '../../text/form.js';
import { checkSize } from '../formats/binary.js';
import type { Part } from './receive.js';

const OCTETS = 'application/octet-stream';

type PartCheck = (part: Part, context: Context, issues: Issue[]) => void;

/** Checks what a schema cannot see of a part: its size, its media type and its headers. */
export function partCheck(media: Media, setup: Setup): PartCheck {
  const headerChecks = new Map<Encoding | undefined, PartCheck>();
  const { prefixEncoding = [], itemEncoding } = media;
  for (const encoding of [...media.encoding.values(), ...prefixEncoding, itemEncoding]) {
    if (encoding?.headers.length) headerChecks.set(encoding, headerCheck(encoding, setup));
  }
  return (part, context, issues) => {
    const { content, expected, path } = part;
    if (!Buffer.isBuffer(content)) checkSize(content.size, expected, path, issues);
    checkType(part, issues);
    if (!part.hasLostHeaders) headerChecks.get(part.encoding)?.(part, context, issues);
  };
}

function checkType(part: Part, issues: Issue[]): void {
  const { content, type, headers, encoding, expected, path } = part;
  const isFile = !Buffer.isBuffer(content);
  // A browser cannot label a text field, so one without a label is taken to be as declared.
  if (!isFile && (type ?? 'text/plain') === 'text/plain') return;
  const declared =
    (isStyled(encoding) ? undefined : encoding?.contentType) ??
    (isFile ? partsOf(expected.schema).find((one) => one.contentMediaType)?.contentMediaType : '');
  const ranges = headerList(declared ?? '')
    .map((declaredAs) => ({ type: essenceOf(declaredAs), declaredAs }))
    .filter((range) => range.type !== '');
  // Any bytes are an octet stream.
  if (ranges.length === 0 || ranges.some((range) => range.type === OCTETS)) return;
  if (matchMedia(ranges, (type && headers['content-type']) || OCTETS)) return;
  const message = `must have the media type ${ranges.map(labelOf).join(' or ')}`;
  issues.push({ in: 'body', path, code: 'contentType', message });
}

function headerCheck({ headers }: Encoding, setup: Setup): PartCheck {
  const read = headerReader(headers, setup);
  const check = checkOf(schemaOf(headers), 'header', setup);
  return (part, context, issues) => {
    const found: Issue[] = [];
    check(read({ req: { headers: part.headers, rawHeaders: [] } }, found), context, found);
    for (const { path, message, ...issue } of found) {
      const text = `has a header ${path.slice(1)} that ${message}`;
      issues.push({ ...issue, in: 'body', path: part.path, message: text });
    }
  };
}
