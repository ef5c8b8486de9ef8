import { fromJson, toJson } from '../../core/json/index.js';
import type { Media } from '../../core/model/operation.js';
import { recordSchemaOf } from '../../core/model/sequences.js';
import type { Concealer, ReplyEnforcer } from '../enforcer.js';
import { uncheckedJson } from '../unchecked-json.js';
import type { RecordFormat } from './records.js';

const RECORD_SEPARATOR = '\x1e';

/** NDJSON and JSON Lines, or with `isSequence` the JSON text sequences of RFC 7464. */
export function jsonLines(
  media: Media,
  enforcer: ReplyEnforcer,
  fallback: Concealer | undefined,
  isSequence: boolean,
): RecordFormat {
  const schema = recordSchemaOf(media);
  const filter = schema ? enforcer.filterFor(schema) : fallback;
  const prepare = filter ?? enforcer.schemas.dayWriter(schema);
  const prefix = isSequence ? RECORD_SEPARATOR : '';
  return {
    isFiltered: filter !== undefined,
    separator: new RegExp(prefix || '\n'),
    parse: fromJson,
    write: (item, exchange) =>
      `${prefix}${prepare ? toJson(prepare(item, exchange)) : uncheckedJson(item)}\n`,
  };
}
