import type { Extension } from '../core/model/extension.js';
import { requestExtensions } from '../request/extensions.js';
import { schemaExtensions } from '../schema/extensions/index.js';
import { xValidation } from './x-validation.js';

export const validationExtensions: readonly Extension<unknown>[] = [
  xValidation,
  ...requestExtensions,
  ...schemaExtensions,
];
