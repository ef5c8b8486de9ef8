import type { Extension } from '../../core/model/extension.js';
import type { ValueOf } from '../../core/settings/read.js';
import { integer, object, optional, required } from '../../core/settings/types.js';

const concurrency = object({
  max: required(integer(1), 'How many handlers may run at once in one process.'),
  queue: optional(integer(0), 'How many more requests may wait for their turn.', 0),
});

export type ConcurrencySettings = ValueOf<typeof concurrency>;

export const concurrencyExtension: Extension<ConcurrencySettings> = {
  name: 'x-concurrency',
  on: 'operation',
  description: "Caps the operation's running handlers. A request beyond the queue gets a 503.",
  type: concurrency,
};
