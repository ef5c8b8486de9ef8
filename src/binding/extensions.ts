import type { Extension } from '../core/model/extension.js';
import { boolean } from '../core/settings/types.js';
import { eventExtension } from './events.js';

export const stubExtension: Extension<boolean> = {
  name: 'x-stub',
  on: 'operation',
  description: 'Answers 501 after validation, whether or not there is a handler.',
  type: boolean,
};

export const bindingExtensions: readonly Extension<unknown>[] = [stubExtension, eventExtension];
