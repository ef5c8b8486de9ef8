import type { Faults } from '../../core/settings/faults.js';
import { readSetting, type ValuesOf } from '../../core/settings/read.js';
import { OPTIONS } from '../../core/settings/source-location.js';
import {
  anyObject,
  boolean,
  callback,
  choice,
  either,
  list,
  object,
  optional,
  scalar,
  text,
} from '../../core/settings/types.js';
import { isObject, isRegExp, type JsonObject } from '../../core/values.js';

const LIBRARY_OPTIONS = OPTIONS.at('validation').at('options');

const setting = <T>(type: Parameters<typeof optional<T>>[0]) => optional(type, '');
const anything = setting(scalar('any value', undefined, (value) => value ?? false));
const pattern = scalar('a regular expression', undefined, (value) =>
  isRegExp(value) ? value : undefined,
);

const forAjv = {
  allErrors: setting(boolean),
  coerceTypes: setting(choice(true, false, 'array')),
  removeAdditional: setting(choice(true, false, 'all', 'failing')),
};

const forRequests = {
  ...forAjv,
  allowUnknownQueryParameters: setting(boolean),
  discriminator: setting(boolean),
};

const forResponses = {
  ...forAjv,
  onError: setting(callback<(error: unknown, body: unknown, req: unknown) => void>()),
};

/** The library does not check its options' names, and a misspelt one would do nothing. */
const fields = {
  validateRequests: setting(either(boolean, object(forRequests))),
  validateResponses: setting(either(boolean, object(forResponses))),
  validateApiSpec: setting(boolean),
  validateFormats: setting(choice(true, false, 'fast', 'full')),
  formats: setting(either(list(anyObject), anyObject)),
  ajvFormats: setting(either(list(text), anyObject)),
  unknownFormats: setting(either(choice(true, 'ignore'), list(text))),
  serDes: setting(list(anyObject)),
  coerceTypes: forAjv.coerceTypes,
  ignorePaths: setting(either(pattern, callback<(path: string) => unknown>())),
  apiSpec: anything,
  validateSecurity: anything,
  securityHandlers: anything,
  operationHandlers: anything,
  fileUploader: anything,
  multerOpts: anything,
  ignoreUndocumented: anything,
  useRequestUrl: anything,
  $refParser: anything,
};

export type LibraryOptions = ValuesOf<typeof fields>;

const hasContent = (value: unknown) => isObject(value) && Object.keys(value).length > 0;

/** Options for jobs that specwire does itself. To ignore one would change what is enforced. */
const REFUSED: [name: keyof LibraryOptions, isUsed: (value: unknown) => boolean, advice: string][] =
  [
    ['apiSpec', Boolean, 'The document is the "spec" option.'],
    ['validateSecurity', hasContent, 'Give verifiers in the "security" option.'],
    ['securityHandlers', Boolean, 'Give verifiers in the "security" option.'],
    ['operationHandlers', Boolean, 'Bind operations with "handlers" or "controllers".'],
    ['fileUploader', hasContent, 'Set limits and a folder in the "uploads" option.'],
    ['multerOpts', Boolean, 'Set limits and a folder in the "uploads" option.'],
  ];

/** Options that can be ignored safely, and get only a warning. */
const NEEDLESS: [name: keyof LibraryOptions, isUsed: (value: unknown) => boolean, why: string][] = [
  ['validateSecurity', (value) => value === false, "the document's security is always enforced"],
  ['fileUploader', (value) => value === false, 'declared uploads are always read'],
  ['ignoreUndocumented', Boolean, 'the "undeclared" option says what goes on to the app'],
  ['useRequestUrl', Boolean, 'api.middleware works under any prefix'],
  ['$refParser', Boolean, 'references are resolved when the document is loaded'],
];

/** The checked options, or `undefined` if they are at fault. */
export function readLibraryOptions(given: JsonObject, faults: Faults): LibraryOptions | undefined {
  const name = 'validation.options';
  const context = { faults, code: 'invalid_option', where: LIBRARY_OPTIONS, name } as const;
  for (const [key, isUsed, advice] of REFUSED) {
    if (!isUsed(given[key])) continue;
    faults.error(
      'invalid_option',
      `${name}.${key} cannot be honoured. ${advice}`,
      LIBRARY_OPTIONS.at(key),
    );
  }
  for (const [key, isUsed, why] of NEEDLESS) {
    if (!isUsed(given[key])) continue;
    faults.warn('invalid_option', `${name}.${key} has no effect: ${why}.`, LIBRARY_OPTIONS.at(key));
  }
  return readSetting(object(fields), given, context);
}
