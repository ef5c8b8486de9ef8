import type { Faults } from '../core/settings/faults.js';
import { SourceLocation } from '../core/settings/source-location.js';
import { didYouMean } from '../core/settings/suggest.js';
import type { Redirect } from '../core/settings/types.js';
import { fromText, lettersOf } from './from-text.js';
import { descendants, isOpen, type OptionNode } from './option-tree.js';
import type { Setting } from './setting.js';

export type Environment = Record<string, string | undefined>;

const PREFIX = 'SPECWIRE_';

/** These choose the file and its profiles, and are no options. */
const SELECTORS = ['SPECWIRE_CONFIG', 'SPECWIRE_PROFILE'];

/** What Kubernetes and Docker links set for a service whose name starts with "specwire". */
const SERVICE_LINK = /_SERVICE_(HOST|PORT)(_|=)|_PORT_\d+_(TCP|UDP|SCTP)|_PORT=(tcp|udp|sctp):\/\//;

/** The settings of `PORT` and `SPECWIRE_*`. An empty variable counts as unset. */
export function readVariables(
  env: Environment,
  tree: OptionNode,
  faults: Faults,
  redirect?: Redirect,
  locations?: ReadonlyMap<string, SourceLocation>,
): Setting[] {
  const options = descendants(tree);
  const settings: Setting[] = [];
  const locationOf = (name: string) => locations?.get(name) ?? new SourceLocation({ name });
  for (const [name, value] of Object.entries(env)) {
    if (!value || !name.startsWith(PREFIX) || SELECTORS.includes(name)) continue;
    if (SERVICE_LINK.test(`${name}=${value}`)) continue;
    const where = locationOf(name);
    const path = pathOf(name, options);
    if (path) settings.push(...fromText({ path, value, where }, tree, faults));
    else {
      const known = options.filter(({ forms }) => forms.length > 0).map(variableOf);
      const redirection = redirect?.(name.slice(PREFIX.length));
      const advice = redirection
        ? ` ${redirection}`
        : didYouMean(name, [...known, ...SELECTORS], 'Rename or unset it.');
      const subject = locations?.has(name) ? name : 'this variable';
      faults.error('invalid_option', `there is no option for ${subject}.${advice}`, where);
    }
  }
  if (env.PORT && !settings.some(({ path }) => path[0] === 'port')) {
    const where = locationOf('PORT');
    settings.push(...fromText({ path: ['port'], value: env.PORT, where }, tree, faults));
  }
  // Variables have no order, so the one for a single setting wins over the one for its group.
  return settings.sort((a, b) => a.path.length - b.path.length);
}

function variableOf({ path }: OptionNode): string {
  return PREFIX + path.join('_').replace(/[A-Z]/g, '_$&').toUpperCase();
}

function pathOf(name: string, options: readonly OptionNode[]): readonly string[] | undefined {
  const exact = options.find((option) => lettersOf(variableOf(option)) === lettersOf(name));
  if (exact) return exact.forms.length > 0 ? exact.path : undefined;
  const open = options.find(
    (option) => isOpen(option) && name.startsWith(`${variableOf(option)}_`),
  );
  if (!open) return undefined;
  const keys = name.slice(variableOf(open).length).replace(/^_+/, '').toLowerCase().split('__');
  return [
    ...open.path,
    ...keys.map((key) => key.replace(/_./g, (gap) => gap.slice(1).toUpperCase())),
  ];
}
