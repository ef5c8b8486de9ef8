import type { Faults } from '../../core/settings/faults.js';
import type { SourceLocation } from '../../core/settings/source-location.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { isObject, type JsonObject } from '../../core/values.js';
import { textOf } from '../reader.js';
import type { LoadedFile } from '../references/remote.js';
import { resolveUrl } from '../references/uri.js';
import { ActionError, attempt } from './action-error.js';
import { Query } from './select.js';

const OVERLAY_FIELDS = ['overlay', 'info', 'extends', 'actions', '$schema'];
const ACTION_FIELDS = ['target', 'description', 'update', 'copy', 'remove'];

export type Action = { readonly where: SourceLocation; readonly target: Query } & (
  | { readonly does: 'remove' }
  | { readonly does: 'update'; readonly update: unknown }
  | { readonly does: 'copy'; readonly copy: Query }
);

export interface Overlay {
  /** The URL of the file that it says it is for. */
  readonly extends: string | undefined;
  readonly actions: readonly Action[];
}

/** Checks an Overlay 1.0 or 1.1 document. What is at fault is reported and left out. */
export function readOverlay({ value, where, location }: LoadedFile, faults: Faults): Overlay {
  const refuse = (message: string, at: SourceLocation) => {
    faults.error('invalid_overlay', message, at);
    return { extends: undefined, actions: [] };
  };
  if (!isObject(value) || value.overlay === undefined) {
    return refuse('this is not an overlay. It should start with "overlay: 1.1.0".', where);
  }
  const written = textOf(value.overlay)?.trim() ?? '';
  // YAML reads `overlay: 1.0` as the number 1.
  const version = /^1(?:\.([01])(?:\.\d+)?)?$/.exec(written);
  if (!version) {
    return refuse(
      `Overlay ${quote(written)} is not supported. Use 1.0 or 1.1.`,
      where.at('overlay'),
    );
  }
  checkFields(value, 'an overlay', OVERLAY_FIELDS, where, faults);
  const { info, actions } = value;
  if (!isObject(info) || info.title === undefined || info.version === undefined) {
    const message = 'an overlay should have an "info" with a "title" and a "version".';
    faults.warn('invalid_overlay', message, where.at('info'));
  }
  const listLocation = where.at('actions');
  if (!Array.isArray(actions)) return refuse('an overlay needs a list of "actions".', listLocation);
  if (actions.length === 0)
    faults.warn('invalid_overlay', 'the overlay has no actions.', listLocation);
  return {
    extends: typeof value.extends === 'string' ? resolveUrl(value.extends, location) : undefined,
    actions: actions.flatMap((action, index) => {
      const at = listLocation.at(index);
      return attempt(at, faults, () => readAction(action, version[1] === '1', at, faults)) ?? [];
    }),
  };
}

function readAction(
  action: unknown,
  hasCopy: boolean,
  where: SourceLocation,
  faults: Faults,
): Action | undefined {
  if (!isObject(action)) throw new ActionError('an action must be an object with a "target".');
  if (!checkFields(action, 'an action', ACTION_FIELDS, where, faults)) return undefined;
  const queryAt = (key: string) => {
    const text = action[key];
    if (typeof text === 'string') return new Query(text.trim(), where.at(key));
    throw new ActionError(`"${key}" must be a JSONPath query such as "$.info".`, where.at(key));
  };
  const { update, copy, remove = false } = action;
  const target = queryAt('target');
  if (typeof remove !== 'boolean') {
    throw new ActionError('"remove" must be true or false.', where.at('remove'));
  }
  if (copy !== undefined && !hasCopy) {
    throw new ActionError('"copy" needs "overlay: 1.1.0".', where.at('copy'));
  }
  if (remove) return { where, target, does: 'remove' };
  if (copy == null && update !== undefined) return { where, target, does: 'update', update };
  if (copy != null && update == null) return { where, target, does: 'copy', copy: queryAt('copy') };
  const message =
    copy == null
      ? 'this action does nothing. Give it "update", "copy" or "remove: true".'
      : '"update" and "copy" cancel each other, so this action does nothing. Make it two.';
  return void faults.warn('invalid_overlay', message, where);
}

function checkFields(
  fields: JsonObject,
  of: string,
  known: readonly string[],
  where: SourceLocation,
  faults: Faults,
): boolean {
  const unknown = Object.keys(fields).filter((key) => !known.includes(key) && !/^x-/.test(key));
  for (const key of unknown) {
    const advice = didYouMean(key, known, 'Check its indentation, or remove it.');
    faults.error('invalid_overlay', `${of} has no field ${quote(key)}.${advice}`, where.at(key));
  }
  return unknown.length === 0;
}
