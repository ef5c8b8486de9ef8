import type { Extension } from '../../core/model/extension.js';
import type { SettingContext, ValueOf } from '../../core/settings/read.js';
import { quote } from '../../core/settings/suggest.js';
import {
  boolean,
  choice,
  convert,
  duration,
  either,
  integer,
  list,
  object,
  oneOrMany,
  optional,
  scalar,
} from '../../core/settings/types.js';
import { isRegExp } from '../../core/values.js';
import { isSerializedOrigin, readWildcard } from './wildcard.js';

const origin = scalar('an origin such as "https://shop.example"', { type: 'string' }, (value) =>
  typeof value === 'string' && /^[!-~]+$/.test(value) ? value : undefined,
);

const pattern = scalar('a RegExp', undefined, (value) =>
  // With `g` or `y`, each test would start where the last one ended.
  isRegExp(value) ? new RegExp(value, value.flags.replace(/[gy]/g, '')) : undefined,
);

const names = convert(
  oneOrMany(
    scalar('names with commas between', { type: 'string' }, (value) =>
      typeof value === 'string' && /^[\w!#$%&'*+.^`|~, -]*$/.test(value) ? value : undefined,
    ),
  ),
  (texts) => texts.flatMap((text) => text.split(/[, ]+/)).filter(Boolean),
);

const seconds = either(
  integer(0),
  scalar('a number of seconds', undefined, (value) =>
    typeof value === 'string' && /^\d{1,9}$/.test(value) ? Number(value) : undefined,
  ),
  convert(duration, (milliseconds) => Math.ceil(milliseconds / 1000)),
);

const fields = object({
  origin: optional(
    either(boolean, origin, pattern, list(either(origin, pattern))),
    'Who may call: "*", an origin such as "https://*.shop.example", a list of them, or true for whoever asks.',
    '*',
  ),
  methods: optional(names, "The methods that a preflight allows. Defaults to the operation's."),
  allowedHeaders: optional(names, 'The request headers to allow. Defaults to those asked for.'),
  headers: optional(names, 'Another name for allowedHeaders.'),
  exposedHeaders: optional(names, 'The reply headers that a page may read.', [
    'X-Request-Id',
    'RateLimit',
    'RateLimit-Policy',
    'Retry-After',
  ]),
  credentials: optional(boolean, 'Whether a page may send cookies.', false),
  maxAge: optional(seconds, 'How long a browser may keep a preflight: seconds, or text.'),
  preflightContinue: optional(boolean, 'Pass a preflight on to the OPTIONS operation.', false),
  optionsSuccessStatus: optional(integer(200, 299), 'The status of a preflight.', 204),
});

export type CorsSettings = ValueOf<typeof fields>;

const policy = convert(fields, checkOrigins);

export const corsExtension: Extension<CorsSettings> = {
  name: 'x-cors',
  on: 'operation',
  description: 'Lets pages on other origins call. Takes the options of the cors package.',
  type: either(
    policy,
    convert(choice(true), (_, context) => policy.read({}, context)),
  ),
};

function checkOrigins(
  settings: CorsSettings,
  { faults, where, name }: SettingContext,
): CorsSettings {
  const origins = [settings.origin].flat();
  const isOpen = origins.includes('*');
  if (settings.credentials && isOpen) {
    const message = `${name} has origin "*" with credentials, which browsers refuse. List the origins.`;
    faults.error('unsafe_cors', message, where);
  } else if (settings.credentials && (origins.includes(true) || origins.includes('null'))) {
    const message = `${name} lets any site call with a visitor's credentials. List the origins.`;
    faults.warn('unsafe_cors', message, where);
  }
  const read = (entry: string) => {
    const wildcard = readWildcard(entry);
    if (!wildcard && entry !== '*' && entry !== 'null' && !isSerializedOrigin(entry)) {
      const message = `${name}.origin ${quote(entry)} matches no browser. Write scheme://host[:port] in lower case, with no path or default port, and a wildcard only as in "https://*.shop.example".`;
      faults.warn('invalid_extension', message, where.at('origin'));
    } else if (wildcard && settings.credentials && isTopLevel(wildcard.domain)) {
      const message = `${name} lets any site under ${quote(wildcard.domain)} call with a visitor's credentials. Name a domain of your own.`;
      faults.warn('unsafe_cors', message, where.at('origin'));
    }
    return wildcard?.pattern ?? entry;
  };
  const { origin } = settings;
  const matchers = Array.isArray(origin)
    ? origin.map((entry) => (typeof entry === 'string' ? read(entry) : entry))
    : typeof origin === 'string'
      ? read(origin)
      : origin;
  return { ...settings, origin: isOpen ? '*' : matchers };
}

function isTopLevel(domain: string): boolean {
  return !domain.includes('.') && domain !== 'localhost';
}
