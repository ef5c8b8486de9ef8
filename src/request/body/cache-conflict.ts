import type { Operation } from '../../core/model/operation.js';
import type { ValidationMode } from '../../core/model/validation-mode.js';
import type { Faults } from '../../core/settings/faults.js';
import { quote } from '../../core/settings/suggest.js';

/** A body that nobody has read is in no cache key, so one client would get another's answer. */
export function refuseCacheOfUnread(operation: Operation, mode: ValidationMode, faults: Faults) {
  const { id, method, requestBody, extensions } = operation;
  const cache = extensions.get('x-cache');
  const isRead = method === 'GET' || method === 'HEAD' || method === 'QUERY';
  if (mode.body !== 'unread' || !requestBody || !isRead || !cache?.value) return;
  const message = `x-cache cannot tell the requests of operation ${quote(id)} apart, because their body is left unread. Set "x-cache: false" on it, or have the body read.`;
  faults.error('invalid_extension', message, cache.where);
}
