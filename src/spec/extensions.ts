import { rounded } from '../core/json/large-integers.js';
import type { Declared, Extension, Extensions } from '../core/model/extension.js';
import { Faults } from '../core/settings/faults.js';
import { readSetting } from '../core/settings/read.js';
import { nearest, quote } from '../core/settings/suggest.js';
import { isObject } from '../core/values.js';
import { DINO_EXTENSIONS } from './dino.js';
import type { Node, ObjectNode } from './node.js';
import type { Reader } from './reader.js';

export const NO_EXTENSIONS: Extensions = new Map();

type Holder = Extension<unknown>['on'];

const WHERE: Record<Holder, string> = {
  operation: "an operation, a path item or the document's root",
  parameter: 'a parameter',
  schema: 'a schema',
};

export function isExtension(key: string): boolean {
  return key[1] === '-' && (key[0] === 'x' || key[0] === 'X');
}

/** The names of specwire's own `x-` fields, in both spellings. */
export function namesOf(known: readonly Extension<unknown>[]): ReadonlySet<string> {
  return new Set([...known.map(({ name }) => name), ...DINO_EXTENSIONS.keys()]);
}

/** Gathers `x-` fields. Their values are checked by the parts that they belong to. */
export class ExtensionReader {
  readonly #reader: Reader;
  readonly #known: ReadonlyMap<string, Extension<unknown>>;
  readonly #bySpelling: ReadonlyMap<string, string>;
  readonly #meant = new Map<string, string | undefined>();

  constructor(reader: Reader, known: readonly Extension<unknown>[]) {
    this.#reader = reader.withCode('invalid_extension');
    this.#known = new Map(known.map((extension) => [extension.name, extension]));
    const names = [...namesOf(known)];
    this.#bySpelling = new Map(names.map((name) => [lettersOf(name), name]));
  }

  isOurs(name: string): boolean {
    return this.#known.has(name) || DINO_EXTENSIONS.has(name);
  }

  /** The object's own fields, laid over those that it inherits. */
  read(node: ObjectNode, holder: Holder, inherited = NO_EXTENSIONS): Extensions {
    let own: Map<string, Declared> | undefined;
    for (const key of Object.keys(node.value)) {
      if (!isExtension(key) || node.value[key] === undefined) continue;
      own ??= new Map();
      for (const [name, declared] of this.field(key, node.at(key), holder)) {
        if (own.has(name)) {
          const message = `${name} is set twice here, once in its dino-express spelling. Keep one.`;
          this.#reader.error(message, node.at(key));
        }
        own.set(name, declared);
      }
    }
    if (!own) return inherited;
    return inherited.size === 0 ? own : new Map([...inherited, ...own]);
  }

  /** What one field declares, in specwire's spelling. */
  field(name: string, written: Node, holder: Holder): [string, Declared][] {
    if (!this.#belongsOn(holder, name)) {
      this.#checkUnexpected(name, written, holder);
      return [[name, { value: rounded(written.value), where: written.where }]];
    }
    const node = this.#reader.setting(written);
    if (!node) return [];
    const translate = DINO_EXTENSIONS.get(name);
    const fields = translate?.(node, this.#reader) ?? [[name, node]];
    return fields.map(([own, { value, where }]) => [own, { value: rounded(value), where }]);
  }

  /** Reports those of specwire's fields that stand on an object which takes none. */
  checkNone(node: ObjectNode): void {
    for (const key of Object.keys(node.value)) {
      if (isExtension(key) && this.isOurs(key)) this.#checkUnexpected(key, node.at(key), undefined);
    }
  }

  #belongsOn(holder: Holder | undefined, name: string): boolean {
    return !!holder && (this.#homeOf(name) === holder || this.#known.get(name)?.alsoOn === holder);
  }

  #homeOf(name: string): Holder | undefined {
    return DINO_EXTENSIONS.has(name) ? 'operation' : this.#known.get(name)?.on;
  }

  /** Reports a misspelt or misplaced field. Other tools use similar names, so its value decides how gravely. */
  #checkUnexpected(name: string, node: Node, holder: Holder | undefined): void {
    if (!this.#meant.has(name)) {
      const letters = lettersOf(name);
      const match = nearest(letters, this.#bySpelling.keys(), Math.ceil(letters.length / 8));
      this.#meant.set(name, match && this.#bySpelling.get(match));
    }
    const meant = this.#meant.get(name);
    const home = meant && this.#homeOf(meant);
    if (!meant && name.startsWith('x-dino-express-')) {
      this.#reader.flaw(`${quote(name)} has no counterpart in specwire. It is ignored.`, node);
    }
    if (!meant || !home || (meant !== name && !this.#belongsOn(holder, meant))) return;
    // Other tools put this one anywhere. Only `true` hopes for an effect.
    if (meant === 'x-internal' && node.value !== true) return;
    const message =
      meant === name
        ? `${name} has no effect here. It belongs on ${WHERE[home]}.`
        : `${quote(name)} is not one of specwire's fields. Did you mean ${quote(meant)}?`;
    if (this.#wouldBeSound(meant, node)) this.#reader.error(message, node);
    else this.#reader.flaw(message, node);
  }

  #wouldBeSound(name: string, { value, where }: Node): boolean {
    const type = this.#known.get(name)?.type;
    if (!type) return true;
    // Almost any lone word or flag fits something.
    if (!isObject(value) || Object.keys(value).length === 0) return false;
    const context = { faults: new Faults(), code: 'invalid_extension', where, name } as const;
    return readSetting(type, value, context) !== undefined;
  }
}

function lettersOf(name: string): string {
  return name.slice(2).toLowerCase().replace(/[-_]/g, '');
}
