import type { Extension } from '../core/model/extension.js';
import type { SettingType } from '../core/settings/read.js';
import { boolean, choice, object, optional } from '../core/settings/types.js';

/** The settings that the `validation` option and `x-validation` share, with their defaults. */
export const modeFields = {
  requests: optional(
    choice(true, false, 'collect'),
    'Whether requests are validated. false still parses; "collect" hands the causes to the handler.',
    true,
  ),
  responses: optional(
    choice('enforce', 'log', 'off'),
    'What a reply that breaks the document becomes: a 500, a log line, or nothing.',
    'enforce',
  ),
  unknownQuery: optional(
    choice('reject', 'ignore', 'keep'),
    'What to do with a query parameter that the operation does not declare.',
    'reject',
  ),
  removeAdditional: optional(
    choice(false, true, 'failing', 'all'),
    'Which additional properties are dropped from a request body: the forbidden, also the invalid, or all.',
    false,
  ),
  repeated: optional(
    choice('reject', 'last'),
    'What to do when a parameter that takes one value is sent several times.',
    'reject',
  ),
  bigIntegers: optional(
    choice('reject', 'bigint'),
    'What to do with an integer that a number cannot hold exactly.',
    'reject',
  ),
  unparsed: optional(
    choice('accept', 'reject'),
    'What to do with a request body that no parser can hold to its schema. "reject" answers 415.',
    'accept',
  ),
  body: optional(
    choice('read', 'unread'),
    '"unread" leaves the request body, unchecked, to a middleware or the handler.',
    'read',
  ),
  defaults: optional(
    boolean,
    'Whether a request body gets the defaults of its schema. Unset, it does. A merge patch never does.',
  ),
  mask: optional(boolean, 'Whether undeclared properties are dropped from replies.', false),
};

/** The same field, but left out it keeps what the `validation` option says. */
function inherited(field: SettingType<unknown>): SettingType<unknown> {
  const { default: _, ...jsonSchema } = field.jsonSchema ?? {};
  return {
    ...field,
    jsonSchema,
    read: (value, context) => (value === undefined ? undefined : field.read(value, context)),
  };
}

export const xValidation: Extension<Record<string, unknown>> = {
  name: 'x-validation',
  on: 'operation',
  description: 'Overrides the `validation` options for an operation.',
  type: object(
    Object.fromEntries(Object.entries(modeFields).map(([name, field]) => [name, inherited(field)])),
  ),
};
