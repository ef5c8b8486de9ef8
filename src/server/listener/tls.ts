import { readFileSync } from 'node:fs';
import type { ServerOptions } from 'node:https';
import { createSecureContext } from 'node:tls';
import type { Faults } from '../../core/settings/faults.js';
import { OPTIONS } from '../../core/settings/source-location.js';
import type { JsonObject } from '../../core/values.js';

const MATERIAL = ['key', 'cert', 'ca', 'pfx'];

/** The `https` option with its files read, and proven to make a TLS context. */
export function readTlsOptions(given: JsonObject, faults: Faults): ServerOptions {
  const options = { ...given };
  const refuse = (message: string) => faults.error('invalid_option', message, OPTIONS.at('https'));
  if (!(given.pfx || given.SNICallback || (given.key && given.cert))) {
    refuse('https needs a "key" and a "cert", or a "pfx".');
    return options;
  }
  let failure = '';
  try {
    for (const name of MATERIAL) {
      failure = `https.${name} is neither PEM text nor a file that can be read`;
      const value = given[name];
      options[name] = Array.isArray(value) ? value.map(readMaterial) : readMaterial(value);
    }
    failure = 'https has a key or certificate that cannot be used';
    createSecureContext(options);
  } catch (error) {
    // The code alone: the message may quote the key.
    refuse(`${failure} (${(error as NodeJS.ErrnoException).code}).`);
  }
  return options;
}

function readMaterial(value: unknown): unknown {
  return typeof value === 'string' && !value.includes('-----BEGIN') ? readFileSync(value) : value;
}
