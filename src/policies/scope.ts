import type { Operation } from '../core/model/operation.js';
import { httpCacheExtension, invalidatesExtension } from './extensions.js';

/** Whether its replies may be cached. */
export function isRead({ method }: Operation): boolean {
  return method === 'GET' || method === 'HEAD' || method === 'QUERY';
}

/** Whether it may change what a read gives. An unknown method may. */
export function isWrite(operation: Operation): boolean {
  return !isRead(operation) && operation.method !== 'OPTIONS' && operation.method !== 'TRACE';
}

/** Whether the extension stands on the operation itself, and not on its path item or the root. */
export function declaresItself(operation: Operation, { name }: { name: string }): boolean {
  const [declared, own] = [operation.extensions.get(name)?.where, operation.where.at(name)];
  return declared?.source === own.source && declared.pointer === own.pointer;
}

/** An inherited `x-http-cache` lifetime was meant for the reads, and must not reach the writes. */
export function setsCacheControl(operation: Operation, value: string): boolean {
  return (
    isRead(operation) || /no-store/i.test(value) || declaresItself(operation, httpCacheExtension)
  );
}

/** On a read `x-invalidates` is unusual, so it counts there only if it was not inherited. */
export function mayInvalidate(operation: Operation): boolean {
  return isWrite(operation) || declaresItself(operation, invalidatesExtension);
}
