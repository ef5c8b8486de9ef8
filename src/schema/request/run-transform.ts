import type { Context } from '../../core/http/context.js';
import { HttpError, type Issue } from '../../core/http/http-error.js';
import type { Schema } from '../../core/model/schema/index.js';
import { isPromise } from '../../core/values.js';
import type { Annotations, NamedTransform } from '../extensions/annotations.js';
import { type InstanceLocation, pointerTo } from '../instance-location.js';

/** What the visitors of one input share. */
export interface InputScope {
  readonly annotations: Annotations;
  readonly location: Issue['in'];
  readonly context: Context | undefined;
  /** Whether `x-alias` is passed over. */
  readonly keepsNames?: boolean | undefined;
  readonly skipsDefaults?: boolean | undefined;
}

/** Thrown when an `x-transform` or `x-parse` function will not take a value. */
export class Refusal {
  constructor(readonly issue: Issue) {}
}

/** A function that throws has been sent what it cannot read, which is the client's mistake. */
export function runTransform(
  { name, run }: NamedTransform,
  value: unknown,
  schema: Schema,
  at: InstanceLocation | undefined,
  { location, context }: InputScope,
): unknown {
  let result: unknown;
  try {
    result = run(value, schema, context);
  } catch (error) {
    const isWorded = error instanceof HttpError;
    if (isWorded && error.status !== 400) throw error;
    const path = pointerTo(at);
    // The error's own message may quote the value, which may be a secret.
    if (!isWorded) context?.log.debug({ transform: name, path }, 'A transform threw');
    const message = isWorded ? error.message : `cannot be read by ${name}`;
    throw new Refusal({ in: location, path, code: name, message });
  }
  if (result === undefined) throw new Error(`The transform "${name}" returned nothing`);
  return result === value ? result : settled(result, `The transform "${name}"`);
}

/** Validation never waits, so a promise would reach the handler unchecked. */
export function settled(result: unknown, source: string): unknown {
  if (!isPromise(result)) return result;
  result.then(undefined, () => {});
  throw new Error(`${source} returned a promise. Do asynchronous work in a rule.`);
}
