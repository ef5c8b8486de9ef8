import type { SequenceKind } from '../../../core/model/sequences.js';
import type { JsonObject } from '../../../core/values.js';
import type { ExpectedType } from '../../text/expected-type.js';
import { parseJson } from '../../text/json.js';
import { below } from '../../unreadable.js';

/** The items of a JSON Lines, JSON text sequence or server-sent events body. */
export function parseSequence(
  text: string,
  kind: SequenceKind,
  list: ExpectedType,
  bigIntegers: boolean,
): unknown[] {
  if (kind === 'events') return parseEvents(text);
  const records = text.split(kind === 'lines' ? '\n' : '\x1e').filter((item) => item.trim());
  return records.map((record, index) => {
    try {
      return parseJson(record, list.item(index), bigIntegers);
    } catch (thrown) {
      throw below(index, thrown);
    }
  });
}

function parseEvents(text: string): JsonObject[] {
  const events: JsonObject[] = [];
  let event: JsonObject = {};
  for (const line of [...text.split(/\r\n|\r|\n/), '']) {
    if (line === '' && Object.keys(event).length > 0) {
      events.push(event);
      event = {};
    }
    const [, field, value = ''] = /^(data|event|id|retry)(?:: ?(.*))?$/s.exec(line) ?? [];
    if (field === 'data') event.data = event.data === undefined ? value : `${event.data}\n${value}`;
    else if (field === 'retry') event.retry = /^\d+$/.test(value) ? Number(value) : value;
    else if (field) event[field] = value;
  }
  return events;
}
