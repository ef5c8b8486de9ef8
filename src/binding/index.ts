import type { Handler } from '../core/http/context.js';
import type { Rule } from '../core/http/rule.js';
import type { Runtime } from '../core/http/runtime.js';
import { readExtension } from '../core/model/extension.js';
import type { Operation } from '../core/model/operation.js';
import type { SourceLocation } from '../core/settings/source-location.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { stubExtension } from './extensions.js';
import { gatherHandlers, type SuppliedHandler } from './handlers.js';
import { type InputSettings, warnOfHiddenInputs } from './hidden-inputs.js';
import type { BindingSettings } from './options.js';

/** What answers an operation. `label` is for people: `Books.get`, `stub`, `mock` or `next`. */
export type Binding = { readonly label: string; readonly rules: readonly Rule[] } & (
  | { readonly kind: 'handler'; readonly handler: Handler }
  | { readonly kind: 'stub' | 'mock' | 'next' }
);

export type Bindings = (operation: Operation) => Binding;

const STUB: Binding = { kind: 'stub', label: 'stub', rules: [] };

/** Pairs operations with handlers, and reports whatever is left over on either side. */
export function bindOperations(
  runtime: Runtime,
  settings: BindingSettings & InputSettings,
  found: Record<string, Handler> = {},
  replaced: readonly string[] = [],
): Bindings {
  const { document, faults } = runtime;
  if (settings.handlerArgument === 'flat') warnOfHiddenInputs(runtime, settings);
  const operations = new Map(document.operations.map((operation) => [operation.id, operation]));
  const byId = new Map<string, SuppliedHandler>();
  const strays: SuppliedHandler[] = [];
  const { handlers, helpers } = gatherHandlers(settings, found, new Set(operations.keys()), faults);
  for (const supplied of handlers) {
    const operation = operations.get(supplied.operationId);
    const rival = byId.get(supplied.operationId);
    if (!operation) strays.push(supplied);
    else if (!rival) byId.set(operation.id, supplied);
    // Those of the option `handlers` come first, and may replace another.
    else if (!replaced.includes(operation.id)) {
      const message = `operation ${quote(operation.id)} is bound twice, by ${rival.label} and by ${supplied.label}. Remove one.`;
      faults.error('double_binding', message, locationOfId(operation));
    }
  }

  const bindings = new Map<Operation, Binding>();
  const unusedNames = [...strays.map((supplied) => supplied.operationId), ...helpers];
  for (const operation of document.operations) {
    const supplied = byId.get(operation.id);
    if (readExtension(stubExtension, operation, faults)) {
      bindings.set(operation, { ...STUB, rules: supplied?.rules ?? [] });
    } else if (supplied) {
      bindings.set(operation, { kind: 'handler', ...supplied });
    } else if (settings.unbound === 'error') {
      const remedy = `Add it to "handlers" or to a subclass of Controller, or mark a method @operation(${quote(operation.id)}).`;
      const message = `operation ${quote(operation.id)} has no handler.${didYouMean(operation.id, unusedNames, remedy)}`;
      faults.error('unbound_operation', message, locationOfId(operation));
    }
  }

  for (const { operationId, label } of strays) {
    const advice = didYouMean(operationId, operations.keys(), 'Add the operation, or remove it.');
    const subject = label === operationId ? 'a handler' : label;
    const message = `${subject} is bound to ${quote(operationId)}, but there is no such operation.${advice}`;
    faults.error('unknown_operation', message, document.where.at('paths'));
  }

  const { unbound: kind } = settings;
  const fallback: Binding = kind === 'error' ? STUB : { kind, label: kind, rules: [] };
  return (operation) => bindings.get(operation) ?? fallback;
}

function locationOfId({ id, method, pathKey, where }: Operation): SourceLocation {
  const isImplied = id.startsWith(`${method} /`) && id.endsWith(pathKey);
  return isImplied ? where : where.at('operationId');
}
