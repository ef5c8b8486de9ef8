import type { Media } from '../../core/model/operation.js';
import { sequenceKindOf } from '../../core/model/sequences.js';
import type { Concealer, ReplyEnforcer } from '../enforcer.js';
import { fairly } from '../stream/chunks.js';
import { serverSentEvents } from '../stream/events.js';
import { jsonLines } from '../stream/json-lines.js';
import { recordChunks } from '../stream/records.js';
import { openSource } from '../stream/source.js';
import { startStream } from '../stream/start.js';
import { FIRST_CHUNK_WAIT, inUtf8, type Representation } from './representation.js';

/** Server-sent events, JSON Lines and their kin. A list or a lone value makes a short stream. */
export function sequenceRepresentation(
  media: Media,
  enforcer: ReplyEnforcer,
  fallback: Concealer | undefined,
): Representation {
  const sequence = sequenceKindOf(media.type);
  const isEvents = sequence === 'events';
  const format = isEvents
    ? serverSentEvents(media, enforcer, fallback)
    : jsonLines(media, enforcer, fallback, sequence === 'json-seq');
  const contentType = isEvents ? inUtf8(media.declaredAs) : media.declaredAs;
  return {
    media,
    contentType: () => contentType,
    suits: (kind, body) => kind === 'items' || kind === 'byteStream' || Array.isArray(body),
    encode({ kind, body, headers }, exchange) {
      const isEncoded = kind !== 'items' && kind !== 'value';
      if (format.isFiltered || !isEncoded) delete headers['content-length'];
      if (isEvents) {
        // Proxies and compression would hold events back.
        headers['cache-control'] ??= 'no-cache, no-transform';
        headers['x-accel-buffering'] ??= 'no';
      }
      const source = openSource(body);
      const chunks = recordChunks(fairly(source), format, isEncoded, exchange);
      return startStream(
        source,
        chunks,
        isEvents ? FIRST_CHUNK_WAIT.events : FIRST_CHUNK_WAIT.other,
      );
    },
  };
}
