import type { Issue } from '../../../core/http/http-error.js';
import type { ExpectedType } from '../../text/expected-type.js';

const OPAQUE = /^(image|audio|video|font)\/|^application\/(octet-stream|pdf|g?zip)$/;

/** Whether a media type is surely not text, whatever its schema says. */
export function isOpaque(type: string): boolean {
  return OPAQUE.test(type);
}

/** For binary data, `minLength` and `maxLength` count bytes. */
export function checkSize(
  size: number,
  expected: ExpectedType,
  path: string,
  issues: Issue[],
): void {
  const { min, max } = expected.lengths;
  if (size < min) {
    issues.push({ in: 'body', path, code: 'minLength', message: `must be at least ${min} bytes` });
  } else if (size > max) {
    issues.push({ in: 'body', path, code: 'maxLength', message: `must be at most ${max} bytes` });
  }
}
