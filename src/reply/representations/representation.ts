import type { Exchange } from '../../core/http/exchange.js';
import type { Answer } from '../../core/http/stage.js';
import type { Media } from '../../core/model/operation.js';
import type { Awaitable } from '../../core/values.js';
import type { BodyKind } from '../body-kind.js';
import type { WireHeaders } from '../headers/encode.js';

/** One way to put a body on the wire: a declared media type, made concrete. */
export interface Representation {
  readonly media: Media;
  /** The `Content-Type` for a body of this kind, if the handler names none. */
  contentType(kind: BodyKind): string | undefined;
  /** Whether a handler that gives such a body may well mean this media type. */
  suits(kind: BodyKind, body: unknown): boolean;
  /** Checks and encodes. `headers` are the handler's, and may be corrected. */
  encode(reply: UnencodedReply, exchange: Exchange): Awaitable<Answer['body']>;
}

/** A reply whose headers are ready for the wire, and whose body is not yet. */
export interface UnencodedReply {
  readonly status: number;
  readonly kind: BodyKind;
  readonly body: unknown;
  readonly headers: WireHeaders;
  /** Whether the handler named the media type by itself. */
  readonly isLabelled: boolean;
}

/** How many ms the headers wait for a stream's first chunk. Events may be rare, so they wait less. */
export const FIRST_CHUNK_WAIT = { events: 50, other: 1000 };

/** Text always leaves in UTF-8, so its label must say so. */
export function inUtf8(contentType: string): string {
  return `${contentType.replace(/\s*;\s*charset=("[^"]*"|[^;]*)/i, '')}; charset=utf-8`;
}
