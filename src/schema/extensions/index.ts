import type { Extension } from '../../core/model/extension.js';
import {
  either,
  map,
  object,
  oneOrMany,
  optional,
  required,
  scalar,
  text,
} from '../../core/settings/types.js';
import { isObject } from '../../core/values.js';

export const transformExtension: Extension<string[]> = {
  name: 'x-transform',
  on: 'schema',
  description: 'Functions that change a value before it is validated, in order.',
  type: oneOrMany(text),
};

export const parseExtension: Extension<string> = {
  name: 'x-parse',
  on: 'schema',
  description: 'A function that converts a value after it is validated, such as Date.',
  type: text,
};

export const defaultFromExtension: Extension<string> = {
  name: 'x-default-from',
  on: 'schema',
  description: 'A function in the defaults option that gives a default for each request.',
  type: text,
};

export type CustomMessage = string | { code: string | number | undefined; message: string };

const code = scalar('a text or a number', { type: ['string', 'number'] }, (value) =>
  typeof value === 'string' || Number.isFinite(value) ? (value as string | number) : undefined,
);

const codedMessage = object({
  code: optional(code, "Replaces the issue's code."),
  message: required(text, "Replaces the issue's message."),
});

/** `{ code, message }` for every keyword, as opposed to a map that has keywords for its keys. */
const soleCodedMessage: typeof codedMessage = {
  ...codedMessage,
  fits: (value) =>
    isObject(value) &&
    typeof value.message === 'string' &&
    Object.keys(value).every((key) => key === 'code' || key === 'message'),
};

export const messageExtension: Extension<CustomMessage | Map<string, CustomMessage>> = {
  name: 'x-message',
  on: 'schema',
  description: 'What to tell the client: a text or { code, message }, or one per keyword.',
  type: either(text, soleCodedMessage, map(either(text, codedMessage))),
};

export const schemaExtensions = [
  transformExtension,
  parseExtension,
  defaultFromExtension,
  messageExtension,
];
