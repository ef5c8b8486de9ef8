import { brand } from '../brand.js';

type HeaderValue = string | number | boolean | Date | object;

/** Header names in any case. An `undefined` value is left out. */
export type ReplyHeaders = Readonly<Record<string, HeaderValue | undefined>>;

/** A record, or name-value pairs such as fetch's `Headers` or a `Map`. */
export type GivenHeaders = ReplyHeaders | Iterable<readonly [string, HeaderValue | undefined]>;

/** Pairs become a record, with a list for a name that repeats, as `Set-Cookie` does. */
export function headerRecord(given: GivenHeaders | undefined): ReplyHeaders | undefined {
  if (!given || !(Symbol.iterator in given)) return given;
  const values = new Map<string, HeaderValue | undefined>();
  for (const [name, value] of given) {
    values.set(name, values.has(name) ? [values.get(name), value].flat() : value);
  }
  return Object.fromEntries(values);
}

/** Admits every value. Its literal members keep `{ kind: 'disc' }` from widening to `string`. */
type Literal =
  | ''
  | 0
  | 0n
  | true
  | NonNullable<unknown>
  | null
  | undefined
  | { [key: string]: Literal }
  | Literal[]
  | [];

/**
 * A handler's answer with its status and headers. Make one with `reply()`.
 *
 * @example
 * const addBook = ({ body }: Context): Reply<201, Book> => reply.created(shelf.add(body));
 */
export class Reply<Status extends number = number, Body = unknown> {
  // Keeps a plain object with these three keys from passing for a reply in the types. It stands
  // first, so that the compiler explains a wrong reply by the replies that were wanted.
  declare readonly '~reply': true;
  readonly status: Status;
  readonly body: Body;
  readonly headers: ReplyHeaders | undefined;

  constructor(status: Status, body: Body, headers: ReplyHeaders | undefined) {
    this.status = status;
    this.body = body;
    this.headers = headers;
  }
}
brand(Reply, 'Reply');

/**
 * Answers with a chosen status and headers.
 *
 * @example
 * return reply(201, book, { location: `/books/${book.id}` });
 */
export function reply<Status extends number, Body extends Literal = undefined>(
  status: Status,
  body?: Body,
  headers?: GivenHeaders,
): Reply<Status, NoInfer<Body>> {
  if (!Number.isInteger(status) || status < 200 || status > 599) {
    throw new RangeError(`A reply needs a status from 200 to 599, not ${status}`);
  }
  return new Reply(status, body as Body, headerRecord(headers));
}

/**
 * Answers with 200.
 *
 * @example
 * return reply.ok(books, { 'x-total-count': total });
 */
reply.ok = <Body extends Literal = undefined>(
  body?: Body,
  headers?: GivenHeaders,
): Reply<200, NoInfer<Body>> => reply(200, body, headers);

/**
 * Answers with 201.
 *
 * @example
 * return reply.created(book, { location: `/books/${book.id}` });
 */
reply.created = <Body extends Literal = undefined>(
  body?: Body,
  headers?: GivenHeaders,
): Reply<201, NoInfer<Body>> => reply(201, body, headers);

/**
 * Answers with 204.
 *
 * @example
 * return reply.noContent();
 */
reply.noContent = (headers?: GivenHeaders): Reply<204, undefined> => reply(204, undefined, headers);

/**
 * Characters that a URL cannot hold are percent-encoded. The status defaults to 302.
 *
 * @example
 * return reply.redirect(`/books/${book.id}`, 303);
 */
reply.redirect = <Status extends 301 | 302 | 303 | 307 | 308 = 302>(
  location: string | URL,
  status: Status = 302 as Status,
): Reply<NoInfer<Status>, undefined> =>
  reply(status, undefined, { location: String(location).replace(/[^!-~]+/g, encodeURI) });
