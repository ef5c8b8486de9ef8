import { type Command, Option } from 'commander';
import { descendants, isOpen, optionTree } from '../config/option-tree.js';
import type { JsonObject } from '../core/values.js';
import { POLICY_NAMES } from '../options.js';
import { configFields } from './options.js';

/** One option as the command line gave it. The config loader turns text into its type. */
export interface OptionFlag {
  readonly flag: string;
  readonly path: readonly string[];
  readonly value: unknown;
}

/** What a command was told about the project that it works on. */
export interface Invocation {
  readonly configFile?: string | undefined;
  readonly profiles?: string[] | undefined;
  readonly flags: OptionFlag[];
}

export type ShownFlags = Readonly<Record<string, readonly [value: string, help: string]>>;

/** The exit code for a command line that cannot be read. */
export const USAGE_ERROR = 2;

const OVERLAYS: ShownFlags = {
  overlays: ['file', 'an overlay that changes the document; may be repeated'],
};

/**
 * Gives a command `[document]`, `--config`, `--profile`, and a flag for every plain-data option,
 * made from the option's type. Help lists only those in `shown`.
 */
export function addProjectFlags(command: Command, shown: ShownFlags): () => Invocation {
  const flags: OptionFlag[] = [];
  command.argument('[document]', 'the OpenAPI document (default: openapi.yaml, .yml or .json)');

  const record = (name: string, path: readonly string[], implied: unknown) =>
    command.on(`option:${name}`, (given) => {
      flags.push({ flag: `--${name}`, path, value: given ?? implied });
    });

  /** The keys of `https` and its like are someone else's, so only the command line can name them. */
  function addInnerFlags(outer: string, path: readonly string[]): void {
    const typed = process.argv.flatMap((word) => /^--([\w.*-]+)(?:=|$)/.exec(word)?.[1] ?? []);
    for (const name of new Set(typed.filter((one) => one.startsWith(`${outer}.`)))) {
      const inner = name.slice(outer.length + 1);
      // Ids and x- fields keep their dashes.
      const keys =
        outer === 'operations' ? inner : inner.replace(/-+(.)/g, (_, next) => next.toUpperCase());
      command.addOption(new Option(`--${name} [value]`).hideHelp());
      record(name, [...path, ...keys.split('.')], true);
    }
  }

  for (const option of descendants(optionTree(configFields))) {
    const { path, forms } = option;
    if (forms.length === 0) continue;
    const dotted = path.join('.');
    const kebab = dotted.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    for (const name of new Set([kebab, dotted])) {
      const [label = 'value', help] = { ...OVERLAYS, ...shown }[name] ?? [];
      const value = forms.some(({ type }) => type === 'boolean') ? `[${label}]` : `<${label}>`;
      command.addOption(new Option(`--${name} ${value}`, help).hideHelp(!help));
      record(name, path, true);
      if (isOpen(option)) addInnerFlags(name, path);
      if (!forms.some(allowsFalse)) continue;
      command.addOption(new Option(`--no-${name}`).hideHelp());
      record(`no-${name}`, path, false);
    }
  }
  // Taken, so that the config loader can say where such a setting belongs.
  for (const name of POLICY_NAMES.filter((one) => !(one in configFields))) {
    command.addOption(new Option(`--${name} [value]`).hideHelp());
    record(name, [name], true);
  }
  record('mock', ['unbound'], 'mock');
  command
    .option('--config <file>', 'the config file (default: specwire.config.{yaml,json,js,ts})')
    .option('--profile <names>', "the config file's profiles to lay over it, as in prod,eu");

  return () => {
    const [document] = command.args;
    const { config, profile } = command.opts<{ config?: string; profile?: string }>();
    const spec =
      document === undefined ? [] : [{ flag: 'document', path: ['spec'], value: document }];
    const profiles = profile?.split(',').flatMap((name) => name.trim() || []);
    return {
      configFile: config,
      profiles,
      flags: [
        ...flags,
        ...gathered(flags, '--controllers'),
        ...gathered(flags, '--overlays'),
        ...spec,
      ],
    };
  };
}

/** All values of a repeated flag as one list. Any other flag that is repeated means its last value. */
function gathered(flags: readonly OptionFlag[], name: string): OptionFlag[] {
  const given = flags.filter(({ flag }) => flag === name);
  const [first] = given;
  return first && given.length > 1 ? [{ ...first, value: given.map(({ value }) => value) }] : [];
}

function allowsFalse(form: JsonObject): boolean {
  return form.type === 'boolean' || [form.const, form.enum].flat().includes(false);
}
