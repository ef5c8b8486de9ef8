import { parseTemplate } from '../../core/model/path-template.js';
import { quote } from '../../core/settings/suggest.js';
import type { Node } from '../node.js';
import type { Reader } from '../reader.js';
import type { Parameters } from './parameters.js';

// `{name}(*)`, and `{name}*` or `*name` at the start of a segment.
const WILDCARD = /\{([^{}]+)\}\(\*\)|(?<=\/)\{([^{}]+)\}\*(?=\/|$)|(?<=\/)\*([\w$]+)/g;

/** Reads express-openapi-validator's wildcards as `x-rest`, where they name a declared parameter. */
export function readWildcards(
  written: string,
  declared: Parameters,
  operation: Node,
  reader: Reader,
): { path: string; parameters: Parameters } {
  if (!written.includes('*')) return { path: written, parameters: declared };
  const wildcards: string[] = [];
  const path = written.replace(WILDCARD, (whole, first, second, third) => {
    const name: string = first ?? second ?? third;
    const isLiteral = !declared.has(`path ${name}`) || (third && written.includes(`{${name}}`));
    if (isLiteral) return whole;
    wildcards.push(name);
    return `{${name}}`;
  });
  const parameters = new Map(declared);
  for (const [key, parameter] of declared) {
    const { name, where } = parameter;
    if (parameter.in !== 'path' || !wildcards.includes(name)) continue;
    if (name === parseTemplate(path).names.at(-1)) {
      const extensions = new Map(parameter.extensions).set('x-rest', { value: true, where });
      parameters.set(key, { ...parameter, extensions });
    } else {
      const message = `only the last parameter of a path can span slashes, so ${quote(name)} matches one segment. Add a path for each depth that it needs.`;
      reader.flaw(message, operation);
    }
  }
  return { path, parameters };
}
