import type { SecurityRequirement, SecurityScheme } from '../../core/model/operation.js';
import { didYouMean, quote } from '../../core/settings/suggest.js';
import { isObject } from '../../core/values.js';
import { Node, type ObjectNode } from '../node.js';
import { looksLikeUri, nameFor } from '../references/uri.js';
import { listOf, objectOf } from '../resolution/composed.js';
import type { Resolution } from '../resolution/index.js';
import { schemeOf } from './scheme.js';

/** Reads `security` fields. A bad scheme stops the boot only if one of them names it. */
export class SecurityReader {
  readonly schemes = new Map<string, SecurityScheme>();
  /** The schemes that only a URI names, by the name that each gets in the bundle. */
  readonly undeclared = new Map<string, Node>();
  readonly #declared: ReadonlyMap<string, Node>;
  readonly #namesInBundle = new Map<SecurityScheme, string>();

  constructor(
    declared: Node | undefined,
    private readonly resolution: Resolution,
  ) {
    const { reader } = resolution;
    this.#declared = new Map(reader.entries(declared));
    for (const [name, written] of this.#declared) {
      const node = reader.resolve(written, 'component', 'quiet');
      const scheme = node && schemeOf(name, node);
      if (typeof scheme === 'object') this.schemes.set(name, scheme);
    }
  }

  /** `undefined` if the object has no `security` of its own. */
  read(holder: ObjectNode): SecurityRequirement[] | undefined {
    const listed = this.resolution.reader.list(holder.get('security'));
    return listed?.map((requirement) => this.#readRequirement(requirement));
  }

  /** Reports why a declared scheme is not among `schemes`. Gives false if it is not declared. */
  reportFaulty(name: string): boolean {
    const written = this.#declared.get(name);
    if (written) this.#schemeNamed(name, written);
    return written !== undefined;
  }

  #readRequirement(written: Node): SecurityRequirement {
    const { reader } = this.resolution;
    const node = reader.resolve(written, 'collection');
    // Taken for `{}`, an empty item would let anyone in.
    if (node && !isObject(node.value)) {
      reader.error('a security requirement must be an object such as "apiKey: []".', written);
    }
    const inBundle = new Map<string, Node>();
    let hasUri = false;
    const requirement = [...(node?.fields() ?? [])].flatMap(([name, usage]) => {
      const isUri = !this.#declared.has(name) && looksLikeUri(name);
      const scheme = isUri ? this.#schemeAt(name, usage) : this.#schemeNamed(name, usage);
      const listed = reader.list(usage) ?? [];
      if (!scheme) return [];
      hasUri ||= isUri;
      const key = this.#namesInBundle.get(scheme) ?? scheme.name;
      inBundle.set(key, listOf([...(reader.list(inBundle.get(key)) ?? []), ...listed], usage));
      return { scheme, scopes: listed.flatMap((scope) => reader.name(scope) ?? []) };
    });
    // A URI leads nowhere from the bundle, which is another file.
    if (hasUri) this.resolution.record(written, { node: objectOf(inBundle, written) });
    return requirement;
  }

  #schemeNamed(name: string, usage: Node): SecurityScheme | undefined {
    const { reader } = this.resolution;
    const written = this.#declared.get(name);
    if (!written) {
      const advice = didYouMean(
        name,
        this.#declared.keys(),
        'Add it to components.securitySchemes.',
      );
      const message = `there is no security scheme ${quote(name)}.${advice}`;
      return void reader.faults.error('unknown_scheme', message, usage.where);
    }
    const node = reader.resolve(written, 'component');
    return node && (this.schemes.get(name) ?? this.#add(name, node));
  }

  /** OpenAPI 3.2 lets a URI stand for a scheme's name. */
  #schemeAt(uri: string, usage: Node): SecurityScheme | undefined {
    const { reader, references } = this.resolution;
    const written = new Node({ $ref: uri }, usage.where, usage.scope);
    const node = references.follow(written);
    if (!node) return undefined;
    for (const [name, declared] of this.#declared) {
      const isSame = references.follow(declared, 'quiet')?.value === node.value;
      if (isSame) return this.#schemeNamed(name, usage);
    }
    const known = this.schemes.get(uri);
    if (known) {
      if (this.undeclared.get(this.#namesInBundle.get(known) ?? '')?.value === node.value) {
        return known;
      }
      const message = `${quote(uri)} names another security scheme in another file. Add both to components.securitySchemes.`;
      return reader.error(message, usage);
    }
    const scheme = this.#add(uri, node);
    if (!scheme) return undefined;
    let name = nameFor(uri).replace(/[^\w.-]+/g, '_');
    while (!name || this.#declared.has(name) || this.undeclared.has(name)) name += '_';
    this.undeclared.set(name, node);
    this.#namesInBundle.set(scheme, name);
    return scheme;
  }

  #add(name: string, node: Node): SecurityScheme | undefined {
    const scheme = schemeOf(name, node);
    if (typeof scheme === 'string') {
      return this.resolution.reader.error(`the security scheme ${quote(name)} ${scheme}`, node);
    }
    this.schemes.set(name, scheme);
    return scheme;
  }
}
