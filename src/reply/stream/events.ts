import type { Exchange } from '../../core/http/exchange.js';
import { fromJson, toJson } from '../../core/json/index.js';
import type { Media } from '../../core/model/operation.js';
import { partsOf, possiblePartsOf } from '../../core/model/schema/graph.js';
import type { Schema } from '../../core/model/schema/index.js';
import { propertyNamesOf, propertySchemaOf } from '../../core/model/schema/members.js';
import { admits } from '../../core/model/schema/types.js';
import { describesEvents, recordSchemaOf } from '../../core/model/sequences.js';
import type { JsonObject } from '../../core/values.js';
import { valueSchemasOf } from '../body-schemas.js';
import type { Concealer, Filter, ReplyEnforcer } from '../enforcer.js';
import { dataText, isEvent, parseEvent, writeEvent } from './event-text.js';
import type { RecordFormat } from './records.js';

type EventFilter = (event: JsonObject, exchange: Exchange) => JsonObject;

/** An event that was read from encoded text, whose data is therefore still text. */
class Parsed {
  constructor(readonly event: JsonObject) {}
}

/** Server-sent events. An item is `{ event, data, id, retry }`, or just the data. */
export function serverSentEvents(
  media: Media,
  enforcer: ReplyEnforcer,
  fallback: Concealer | undefined,
): RecordFormat {
  const schema = recordSchemaOf(media);
  const isOfData = schema !== undefined && !describesEvents(schema);
  const filter: EventFilter | undefined = schema
    ? (isOfData ? dataFilter : eventFilter)(schema, enforcer)
    : fallback && ((event) => ({ ...event, data: fallback(event.data) }));
  // Data that has a `data` of its own must not be taken for an event.
  const isAlwaysData = isOfData && propertyNamesOf(schema).includes('data');
  // Data becomes text before it is checked, and a `Date` in it cannot be told after that.
  const writeDays = enforcer.schemas.dayWriter({ anyOf: valueSchemasOf(media) });
  const eventOf = (item: unknown): JsonObject => {
    if (item instanceof Parsed) return item.event;
    const event = !isAlwaysData && isEvent(item) ? item : { data: item };
    return writeDays ? { ...event, data: writeDays(event.data) } : event;
  };
  return {
    isFiltered: filter !== undefined,
    separator: /(?:\r\n|\n|\r(?!\n|$)){2}/,
    parse: (record) => new Parsed(parseEvent(record)),
    write(item, exchange) {
      const event = eventOf(item);
      const isCommentOrSetting = event.data === undefined && event.event === undefined;
      return writeEvent(filter && !isCommentOrSetting ? filter(event, exchange) : event);
    },
  };
}

function dataFilter(schema: Schema, enforcer: ReplyEnforcer): EventFilter | undefined {
  const filter = enforcer.filterFor(schema);
  const isText = admits(schema, 'string');
  return (
    filter &&
    ((event, exchange) => ({
      ...event,
      data: filter(isText ? event.data : asValue(event.data), exchange),
    }))
  );
}

function eventFilter(schema: Schema, enforcer: ReplyEnforcer): EventFilter | undefined {
  const filter = enforcer.filterFor(schema);
  const contents = contentFilters(schema, enforcer);
  if (!filter && contents.length === 0) return undefined;
  const isText = (name: string) => admits(propertySchemaOf(schema, name) ?? {}, 'string');
  const dataSchema = propertySchemaOf(schema, 'data') ?? {};
  const isDataText = isText('data') && !(dataSchema.properties || dataSchema.items);
  const isIdText = isText('id');
  return ({ comment, ...given }, exchange) => {
    const seen: JsonObject = {
      ...given,
      ...(given.data !== undefined && { data: (isDataText ? dataText : asValue)(given.data) }),
      ...(isIdText && given.id !== undefined && { id: String(given.id) }),
    };
    const event = { ...((filter ? filter(seen, exchange) : seen) as JsonObject), comment };
    const { data: whole } = event as JsonObject;
    let data = whole;
    for (const { applies, filter } of contents) {
      if (data !== undefined && applies(seen)) data = filter(asValue(data), exchange);
    }
    return { ...event, data: isDataText && data !== whole ? toJson(data) : data };
  };
}

/** Each `contentSchema` of `data`, and whether the branch that it stands in is an event's own. */
function contentFilters(schema: Schema, enforcer: ReplyEnforcer) {
  const certain = partsOf(schema);
  const found: { applies(event: JsonObject): boolean; filter: Filter }[] = [];
  for (const part of possiblePartsOf(schema)) {
    const data = part.properties?.get('data');
    const content = data && partsOf(data).find((one) => one.contentSchema)?.contentSchema;
    const filter = content && enforcer.filterFor(content);
    if (!filter) continue;
    const isCertain = certain.includes(part);
    found.push({
      filter,
      applies: (event) => isCertain || enforcer.schemas.fits(part, event, 'reply'),
    });
  }
  return found;
}

/** Data as a client reads it that expects JSON. */
function asValue(data: unknown): unknown {
  try {
    return typeof data === 'string' ? fromJson(data) : data;
  } catch {
    return data;
  }
}
