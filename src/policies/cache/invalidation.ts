import type { Exchange } from '../../core/http/exchange.js';
import type { StageBuilder } from '../../core/http/stage.js';
import { readExtension } from '../../core/model/extension.js';
import type { Operation } from '../../core/model/operation.js';
import { lazy } from '../../core/values.js';
import { cacheExtension, invalidatesExtension } from '../extensions.js';
import { isRead, isWrite, mayInvalidate } from '../scope.js';
import type { Setup } from '../setup.js';
import { declaredTag, type PathSource, pathTag, sharedBasePath, type Tag } from './tags/index.js';
import { unmatchedTagWarning } from './tags/unmatched.js';
import { isRefusal, watchWrite } from './write-watch.js';

export interface Invalidation {
  readonly stage: StageBuilder;
  /** For a request that middleware has answered, or failed, before it was routed. */
  afterMiddleware(operation: Operation, pathValues: readonly string[], exchange: Exchange): void;
}

/** A write that does not end in a 4xx invalidates its own path and its `x-invalidates` tags. */
export function createInvalidation({ runtime, store, readTags }: Setup): Invalidation {
  const { document, faults } = runtime;
  const tagsByOperation = new Map<Operation, readonly Tag[]>();
  const warnIfUnmatched = unmatchedTagWarning(document, faults);
  const cachedPaths = lazy(() =>
    document.operations
      .filter((read) => isRead(read) && read.extensions.get(cacheExtension.name)?.value)
      .map(segmentsOf),
  );

  function invalidate(tags: readonly Tag[], source: PathSource, request?: object) {
    const names: string[] = [];
    for (const tag of tags) tag.addForWrite(source, names);
    return store.invalidate(readTags.spellingsOf(names), request);
  }

  return {
    stage(operation) {
      const declared = readExtension(invalidatesExtension, operation, faults) ?? [];
      if (!mayInvalidate(operation)) return undefined;
      for (const tag of declared) warnIfUnmatched(tag);
      const tags = declared.map((tag) => declaredTag(tag, operation, faults));
      if (isWrite(operation) && cachedPaths().length > 0) {
        const own = segmentsOf(operation);
        if (cachedPaths().some((cached) => mayMeet(own, cached))) tags.push(pathTag(operation));
      }
      if (tags.length === 0) return undefined;
      tagsByOperation.set(operation, tags);
      return watchWrite((exchange, request) => invalidate(tags, exchange, request));
    },
    afterMiddleware(operation, pathValues, exchange) {
      const tags = tagsByOperation.get(operation);
      if (!tags) return;
      const { context } = exchange;
      // Nobody has been authenticated yet, so hanging up (499) must not be enough.
      exchange.onFinish(
        () => isRefusal(exchange.status) || invalidate(tags, { context, pathValues }),
      );
    },
  };
}

/** A segment with a parameter is `undefined`, and so is all that follows an `x-rest` one. */
function segmentsOf(operation: Operation) {
  const { path, parameters } = operation;
  const segments = (sharedBasePath(operation) + path).replace(/\/$/, '').split('/');
  return {
    literals: segments.map((segment) => (segment.includes('{') ? undefined : segment)),
    isOpen: parameters.some(({ extensions }) => extensions.get('x-rest')?.value === true),
  };
}

type Segments = ReturnType<typeof segmentsOf>;

/** Whether one URL could match both. A write that meets no cached read needs no stage. */
function mayMeet(a: Segments, b: Segments): boolean {
  if (a.literals.length !== b.literals.length && !a.isOpen && !b.isOpen) return false;
  return a.literals.every(
    (literal, index) => literal === undefined || literal === (b.literals[index] ?? literal),
  );
}
