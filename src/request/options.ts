import type { Context } from '../core/http/context.js';
import { essenceOf } from '../core/model/media-type.js';
import type { ValuesOf } from '../core/settings/read.js';
import { quote } from '../core/settings/suggest.js';
import {
  boolean,
  callback,
  choice,
  convert,
  integer,
  list,
  map,
  object,
  optional,
  scalar,
  size,
  text,
} from '../core/settings/types.js';
import type { Size } from '../core/settings/units.js';

/**
 * Turns a body's bytes into the value that its schema describes. Throwing answers 400.
 *
 * @example
 * const parseCsv: BodyParser = (_bytes, { text }) => text().split('\n').map((row) => row.split(','));
 */
export type BodyParser = (
  bytes: Buffer,
  source: {
    /** In lower case, without parameters. */
    readonly mediaType: string;
    /** The bytes decoded in the request's charset. */
    text(): string;
  },
) => unknown;

/**
 * Works out one server-side value of `context.input`. It may be async.
 *
 * @example
 * const address: Derive = ({ req }) => req.ip;
 */
export type Derive = (context: Context) => unknown;

export type InputSource = 'path' | 'query' | 'body' | 'header' | 'cookie';

export interface RequestOptions {
  /** The largest body that is held in memory, after decompression. Default `'100kb'`. */
  bodyLimit?: Size;
  /** Uploaded files, which are streamed to disk. */
  uploads?: {
    /** Default `'10mb'`. */
    maxFileSize?: Size;
    /** Default 10. */
    maxFiles?: number;
    /** Where the temporary files go. Default: the system's temporary folder. */
    directory?: string;
    /** Binary bodies of these types or ranges become an `UploadedFile`, not a `Buffer`. */
    mediaTypes?: readonly string[];
  };
  /**
   * Parsers by media type or range. One for an exact type replaces the built-in one.
   *
   * @example
   * parsers: { 'application/xml': (_bytes, { text }) => new XMLParser().parse(text()) }
   */
  parsers?: Record<string, BodyParser>;
  /** What `context.input` merges; the first wins. Default `['path', 'query', 'body']`. */
  inputOrder?: readonly InputSource[];
  /**
   * Server-side values for `context.input`, which a client cannot override.
   *
   * @example
   * derive: { address: ({ req }) => req.ip }
   */
  derive?: Record<string, Derive>;
  /** Answers `?_explain=help` and `?_explain=report` on every operation. Default false. */
  explain?: boolean;
  /** Top-level body fields that arrive in base64, perhaps compressed, perhaps holding JSON. */
  base64Fields?: readonly string[];
}

const mediaRange = scalar(
  'a media type or range, such as "video/*"',
  { type: 'string' },
  (value) => (typeof value === 'string' ? essenceOf(value) || undefined : undefined),
);

const parsers = convert(map(callback<BodyParser>()), (entries, { faults, code, where }) => {
  for (const key of entries.keys()) {
    if (essenceOf(key) === key.toLowerCase()) continue;
    const message = `parsers has the key ${quote(key)}. Write a media type, such as "application/xml".`;
    faults.error(code, message, where.at(key));
  }
  return entries;
});

export const requestOptions = {
  bodyLimit: optional(size, 'The largest body held in memory, after decompression.', '100kb'),
  uploads: optional(
    object({
      maxFileSize: optional(size, 'The largest uploaded file.', '10mb'),
      maxFiles: optional(integer(0), 'The most files in one request.', 10),
      directory: optional(text, "Where temporary files go. Default: the system's folder for them."),
      mediaTypes: optional(list(mediaRange), 'Binary bodies of these types go to a file too.', []),
    }),
    'Uploaded files, which are streamed to disk.',
    {},
  ),
  parsers: optional(parsers, 'Body parsers by media type or range.', {}),
  inputOrder: optional(
    list(choice('path', 'query', 'body', 'header', 'cookie')),
    'What context.input merges; the first wins.',
    ['path', 'query', 'body'],
  ),
  derive: optional(map(callback<Derive>()), 'Server-side values for context.input.', {}),
  explain: optional(boolean, 'Answer ?_explain=help and ?_explain=report.', false),
  base64Fields: optional(list(text), 'Top-level body fields that arrive in base64.', []),
};

export type RequestSettings = ValuesOf<typeof requestOptions>;
