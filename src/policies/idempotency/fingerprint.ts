import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import type { UploadedFile } from '../../core/http/context.js';
import type { Exchange } from '../../core/http/exchange.js';
import { essenceOf } from '../../core/model/media-type.js';
import type { Operation } from '../../core/model/operation.js';
import { own } from '../../core/values.js';
import { digestText, Encoder } from '../cache/key/encode.js';
import { KEY_HEADER } from './extension.js';

/** Headers that a client makes anew for each attempt. A document may declare them all the same. */
const OF_ONE_ATTEMPT =
  /^(date|traceparent|tracestate|baggage|b3|dpop|x-b3-.*)$|(^|-)((request|correlation|trace|interaction)-?id|signature(-input)?|timestamp|nonce|retry(-count)?|attempt)$/;

/**
 * A hash of a request's inputs as they were sent. Validated inputs would not do: a default or a
 * derived value may be new each time.
 */
export function fingerprinter(operation: Operation): (exchange: Exchange) => Promise<string> {
  const schemes = operation.security.flat().map(({ scheme }) => scheme);
  const credentials = (location: string) =>
    schemes.flatMap((one) => (one.type === 'apiKey' && one.in === location ? one.key : []));
  const declared = (location: string, omitted: readonly string[]) =>
    operation.parameters
      .filter((one) => one.in === location && !omitted.includes(one.name))
      .map(({ name }) => name)
      .sort();
  const notInputs = [KEY_HEADER, ...credentials('header').map((name) => name.toLowerCase())];
  const headerNames = declared('header', notInputs).filter((name) => !OF_ONE_ATTEMPT.test(name));
  const cookieNames = declared('cookie', credentials('cookie'));
  const queryCredentials = new Set(credentials('query'));

  return async ({ context }) => {
    const { params, query, headers, cookies, body } = context.raw;
    const encoder = new InputEncoder();
    for (const file of context.files) encoder.files.set(file, await describeFile(file));
    const inputs = [
      params,
      encoder.record(query, queryCredentials),
      headerNames.map((name) => own(headers, name)),
      cookieNames.map((name) => own(cookies, name)),
      // A multipart boundary is new each time.
      body === undefined ? '' : essenceOf(headers['content-type'] ?? ''),
      body,
    ];
    return digestText(encoder.value(inputs));
  };
}

/** An upload counts by its content, and not by the name of its temporary file. */
class InputEncoder extends Encoder {
  readonly files = new Map<object, unknown[]>();

  protected override object(value: object, depth: number): string {
    const file = this.files.get(value);
    return file ? `F${super.object(file, depth)}` : super.object(value, depth);
  }
}

async function describeFile({ path, filename, mediaType }: UploadedFile): Promise<unknown[]> {
  const hash = createHash('sha256');
  try {
    for await (const chunk of createReadStream(path)) hash.update(chunk);
  } catch (cause) {
    const message =
      'x-idempotency cannot read an upload. Move the file in the handler, not before.';
    throw new Error(message, { cause });
  }
  return [filename, mediaType, hash.digest('base64url')];
}
