import type { Exchange } from '../../core/http/exchange.js';
import { bytesOf, kindOf } from '../body-kind.js';
import { MAX_HELD_BYTES } from './chunks.js';
import type { Chunk } from './start.js';

/** A blank line, as `\r\n\r\n`. */
const LONGEST_SEPARATOR = 4;

/** A media type that is a series of records, each of which is checked by itself. */
export interface RecordFormat {
  /** Whether anything is checked or dropped. If not, encoded text need not be read back. */
  readonly isFiltered: boolean;
  /** What stands between two records. */
  readonly separator: RegExp;
  /** The item that a record holds. */
  parse(record: string): unknown;
  /** The checked record for an item, separator included. */
  write(item: unknown, exchange: Exchange): string;
}

/** Writes each item as a record. What is encoded already is read back, to be checked alike. */
export async function* recordChunks(
  items: AsyncIterable<unknown>,
  format: RecordFormat,
  isEncoded: boolean,
  exchange: Exchange,
): AsyncGenerator<Chunk> {
  const decoder = new TextDecoder();
  const rewrite = (record: string) => format.write(format.parse(record), exchange);
  const split = recordSplitter(format.separator);
  for await (const item of items) {
    if (!isEncoded && kindOf(item) !== 'bytes') {
      yield format.write(item, exchange);
      continue;
    }
    const chunk = typeof item === 'string' ? item : bytesOf(item as Uint8Array);
    if (format.isFiltered) {
      const text = typeof chunk === 'string' ? chunk : decoder.decode(chunk, { stream: true });
      for (const record of split.add(text)) if (record.trim()) yield rewrite(record);
    } else {
      yield chunk;
    }
  }
  if (split.rest().trim()) yield rewrite(split.rest());
}

/** Of an unfinished record, only the end is searched again: a separator may have begun there. */
function recordSplitter(separator: RegExp) {
  let searched = '';
  let end = '';
  return {
    /** Gives the records that this text completes. */
    add(text: string): string[] {
      const records = (end + text).split(separator);
      const unfinished = records.pop() ?? '';
      if (records.length > 0) {
        records[0] = searched + records[0];
        searched = '';
      }
      searched += unfinished.slice(0, -LONGEST_SEPARATOR);
      end = unfinished.slice(-LONGEST_SEPARATOR);
      if (searched.length + end.length > MAX_HELD_BYTES) {
        throw new RangeError('A record is past 32 MB');
      }
      return records;
    },
    rest: () => searched + end,
  };
}
