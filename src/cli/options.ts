import { controller } from '../binding/options.js';
import { choice, either, integer, oneOrMany, optional, text } from '../core/settings/types.js';
import { apiOptions } from '../options.js';

/** What only the command reads, or reads in its own way. */
export const commandOptions = {
  controllers: optional(
    oneOrMany(either(text, controller)),
    'A folder or file to search for controllers and handlers, or several.',
  ),
  envFile: optional(
    either(choice(false), oneOrMany(text)),
    'A .env file to load before the config is run, or several. Variables that are set already win.',
  ),
  types: optional(text, 'The file that holds the generated types.'),
  workers: optional(integer(1, 1024), 'How many processes serve the port.'),
};

/** Everything that a config file, a variable or a flag can set. */
export const configFields = { ...apiOptions, ...commandOptions };
