import type { Context, Handler } from '../core/http/context.js';
import { problem } from '../core/http/http-error.js';
import { type ReplyHeaders, reply } from '../core/http/reply.js';
import type { Runtime } from '../core/http/runtime.js';
import { isJsonType } from '../core/model/media-type.js';
import type { DeclaredResponse, Media, Operation } from '../core/model/operation.js';
import { quote } from '../core/settings/suggest.js';
import { bodyFromExample, bodyFromSchema, contentTypeOf } from './body.js';
import { chooseResponse } from './choose.js';
import { sampleHeaders } from './headers.js';
import { readPreferences } from './prefer.js';
import type { Fits } from './sample/index.js';

/** Makes handlers that answer with the document's examples, or else with samples of its schemas. */
export function createMocks({ logger }: Runtime, fits: Fits): (operation: Operation) => Handler {
  const bodies = new Map<Media, Map<string | undefined, unknown>>();
  const headerLists = new Map<DeclaredResponse, [string, unknown][]>();

  function makeBody(media: Media, preferred: string | undefined): unknown {
    for (const name of preferred === undefined ? media.examples.keys() : [preferred]) {
      const body = bodyFromExample(media.examples.get(name), media, fits);
      if (body !== undefined) return body;
      logger.warn(`${media.where}  example ${quote(name)} breaks its schema, so it is not sent`);
    }
    return bodyFromSchema(media, fits);
  }

  function bodyOf(media: Media, example: string | undefined): unknown {
    const made = remembered(bodies, media, () => new Map());
    const body = remembered(made, example, () => makeBody(media, example));
    if (body !== undefined) return body;
    throw problem(
      'not_implemented',
      'No sample fits the schema of this reply. Give it an example.',
    );
  }

  return (operation) => (context) => {
    const { req, res } = context;
    const preferences = readPreferences(req.headers.prefer);
    const { status, response } = chooseResponse(operation, preferences);
    const sampled = response
      ? remembered(headerLists, response, () => sampleHeaders(response, fits))
      : [];
    // The request id and the policies' headers are real, and stay so.
    const headers = Object.fromEntries(sampled.filter(([name]) => !res.hasHeader(name)));
    headers.vary = 'Prefer';
    const media = response && chooseMedia(response, preferences.example, context);
    if (media) headers['content-type'] = contentTypeOf(media);
    return reply(status, media && bodyOf(media, preferences.example), headers as ReplyHeaders);
  };
}

/** What the client accepts, and where it has no preference JSON, which a sample shows best. */
function chooseMedia({ content }: DeclaredResponse, example: string | undefined, { req }: Context) {
  const available = content
    .filter((media) => example === undefined || media.examples.has(example))
    .sort((a, b) => Number(isJsonType(b.type)) - Number(isJsonType(a.type)));
  if (available.length < 2) return available[0];
  const types = available.map((media) => {
    const type = contentTypeOf(media);
    return type.includes('charset') ? type : `${type}; charset=utf-8`;
  });
  return available[types.indexOf(req.accepts(types) || '')] ?? available[0];
}

function remembered<K, V>(memory: Map<K, V>, key: K, make: () => V): V {
  if (!memory.has(key)) memory.set(key, make());
  return memory.get(key) as V;
}
