import type { Faults } from '../core/settings/faults.js';
import { allows, type OptionNode } from './option-tree.js';
import { isSecretName } from './secrets.js';
import { commaList, type Setting } from './setting.js';

const NUMBER = /^-?\d+(\.\d+)?$/;

/** A variable's or a flag's setting, with the spelling of its option and the type that it takes. */
export function fromText(given: Setting, tree: OptionNode, faults: Faults): Setting[] {
  let option: OptionNode | undefined = tree;
  const path = given.path.map((written) => {
    const known = [...(option?.children.keys() ?? [])];
    const key = known.find((name) => lettersOf(name) === lettersOf(written)) ?? written;
    option = option?.children.get(key);
    return key;
  });
  if (typeof given.value !== 'string') return [{ ...given, path }];
  try {
    const value = option ? typed(given.value, option) : guessed(given.value, path.at(-1) ?? '');
    return [{ ...given, path, value }];
  } catch {
    // The parser's own message would quote the text, which may be a secret.
    faults.error('invalid_option', `${path.join('.')} is not valid JSON.`, given.where);
    return [];
  }
}

export function lettersOf(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

/** The choice, number or flag that a text spells, if the option takes it. Else the text. */
export function scalarFor(given: string, option: OptionNode): unknown {
  const text = given.trim();
  const choices = option.forms.flatMap((form) => (form.enum ?? [form.const]) as unknown[]);
  const choice = choices.find((known) => known === text.toLowerCase());
  if (choice !== undefined) return choice;
  if (NUMBER.test(text) && (allows(option, 'number') || allows(option, 'integer'))) {
    return Number(text);
  }
  const flag = /^(true|yes|on|1)$/i.test(text) || (/^(false|no|off|0)$/i.test(text) ? false : text);
  const isFlag = typeof flag === 'boolean' && (allows(option, 'boolean') || choices.includes(flag));
  return isFlag ? flag : given;
}

function typed(given: string, option: OptionNode): unknown {
  const text = given.trim();
  const scalar = scalarFor(text, option);
  if (scalar !== text) return scalar;
  if (text.startsWith('{') && allows(option, 'object')) return JSON.parse(text);
  if (!allows(option, 'array')) return text;
  if (text.startsWith('[')) return JSON.parse(text);
  const items = commaList(text);
  return items.length === 1 && allows(option, 'string') ? text : items;
}

/** For a key that is someone else's, whose type is not known. */
function guessed(text: string, key: string): unknown {
  if (isSecretName(key)) return text;
  return NUMBER.test(text) || /^(true$|false$|[[{])/.test(text) ? JSON.parse(text) : text;
}
