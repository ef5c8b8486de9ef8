import { type Extension, readExtension } from '../core/model/extension.js';
import type { Operation, Parameter } from '../core/model/operation.js';
import { parseTemplate } from '../core/model/path-template.js';
import type { Faults } from '../core/settings/faults.js';
import { quote } from '../core/settings/suggest.js';
import { boolean, text } from '../core/settings/types.js';

export const aliasExtension: Extension<string> = {
  name: 'x-alias',
  on: 'parameter',
  alsoOn: 'schema',
  description: 'The name under which the handler gets this parameter or property.',
  type: text,
};

export const restExtension: Extension<boolean> = {
  name: 'x-rest',
  on: 'parameter',
  description: 'Lets the last path parameter span slashes.',
  type: boolean,
};

export const matchExtension: Extension<boolean> = {
  name: 'x-match',
  on: 'parameter',
  description: 'A path value that fails its schema tries the next matching route, then gets 404.',
  type: boolean,
};

export const requestExtensions = [aliasExtension, restExtension, matchExtension];

/** For use after the boot, which has checked it. */
export function aliasOf(parameter: Parameter): string | undefined {
  const alias = parameter.extensions.get(aliasExtension.name)?.value;
  return typeof alias === 'string' ? alias : undefined;
}

/** Reports the parameters' extensions that are malformed, misplaced or at odds. */
export function checkParameterExtensions(operation: Operation, faults: Faults): void {
  for (const parameter of operation.parameters) {
    if (parameter.extensions.size === 0) continue;
    const refuse = (name: string, message: string) =>
      faults.error('invalid_extension', `${name} ${message}`, parameter.where.at(name));
    const alias = readExtension(aliasExtension, parameter, faults);
    if (alias !== undefined && isTaken(alias, parameter, operation)) {
      refuse('x-alias', `${quote(alias)} is taken by another parameter. Choose another name.`);
    }
    if (readExtension(matchExtension, parameter, faults) && parameter.in !== 'path') {
      refuse('x-match', 'is for path parameters only. Remove it.');
    }
    if (readExtension(restExtension, parameter, faults) && !isLast(parameter, operation)) {
      refuse('x-rest', 'is for the last parameter of a path only. Move or remove it.');
    }
  }
}

function isTaken(alias: string, parameter: Parameter, { parameters }: Operation): boolean {
  return parameters.some(
    (other) =>
      other !== parameter && other.in === parameter.in && (aliasOf(other) ?? other.name) === alias,
  );
}

function isLast({ name, in: location }: Parameter, operation: Operation): boolean {
  return location === 'path' && parseTemplate(operation.path).names.at(-1) === name;
}
