// These formats give the results of ajv-formats, whose own expressions repeat a group for each
// character and so overflow the stack on a few megabytes. Here only classes of characters repeat.
import { fullFormats } from 'ajv-formats/dist/formats.js';

/** RFC 3986's unreserved characters and sub-delims, and the `%` of an escape. */
const PLAIN = String.raw`\w\-.~!$&'()*+,;=%`;
const SCHEME = String.raw`[a-z][a-z\d+\-.]*:`;
const BROKEN_ESCAPE = /%(?![\da-f]{2})/i;
const BROKEN_POINTER_ESCAPE = /~(?![01])/;

/** A host that is not in brackets needs no rule of its own, as a path may have all its characters. */
function uriParts(path: string) {
  const withIpLiteral = String.raw`//?(?:[${PLAIN}:]*@)?(\[[^\]]*\])(?::\d*)?(?:/[${path}]*)?`;
  return {
    hierarchy: `(?:${withIpLiteral}|[${path}]+)`,
    ending: String.raw`(?:\?[${path}?]*)?(?:#[${path}?]*)?`,
  };
}

function uriTest(source: string): (text: string) => boolean {
  const expression = new RegExp(`^${source}$`, 'i');
  const isKnownUri = fullFormats.uri as (text: string) => boolean;
  return (text) => {
    const match = expression.exec(text);
    if (!match || BROKEN_ESCAPE.test(text)) return false;
    return match[1] === undefined || isKnownUri(`a://${match[1]}`);
  };
}

const absolute = uriParts(`${PLAIN}:@/`);
const relative = uriParts(`${PLAIN}:@/"`);

export const isUri = uriTest(`${SCHEME}${absolute.hierarchy}${absolute.ending}`);
export const isUriReference = uriTest(`(?:${SCHEME})?${relative.hierarchy}?${relative.ending}`);

const TEMPLATE_EXPRESSION = /\{[+#./;?&=,!@|]?([^{}]*)\}/g;
const TEMPLATE_VARIABLE = /^[\w%]+(?::[1-9]\d{0,3}|\*)?$/;
const NOT_IN_TEMPLATE = /[\0- "'<>\\^`{|}]/;

export function isUriTemplate(text: string): boolean {
  if (BROKEN_ESCAPE.test(text)) return false;
  for (const [, variables = ''] of text.matchAll(TEMPLATE_EXPRESSION)) {
    if (!variables.split(',').every((variable) => TEMPLATE_VARIABLE.test(variable))) return false;
  }
  return !NOT_IN_TEMPLATE.test(text.replace(TEMPLATE_EXPRESSION, ''));
}

export function isJsonPointer(text: string): boolean {
  return text === '' || (text.startsWith('/') && !BROKEN_POINTER_ESCAPE.test(text));
}

export function isRelativeJsonPointer(text: string): boolean {
  const rest = text.replace(/^(?:0|[1-9]\d*)/, '');
  return rest.length < text.length && (rest === '#' || isJsonPointer(rest));
}

export function isJsonPointerFragment(text: string): boolean {
  return (
    /^#[\w\-.!$&'()*+,;:=@%~/]*$/.test(text) &&
    !BROKEN_ESCAPE.test(text) &&
    isJsonPointer(text.slice(1))
  );
}

export function isEmail(text: string): boolean {
  const domain = /^[\w!#$%&'*+/=?^`{|}~.-]+@([a-z\d.-]+)$/i.exec(text)?.[1];
  if (!domain?.includes('.') || /^\.|\.[.@]/.test(text)) return false;
  return !/^[.-]|[.-]$|\.-|-\./.test(domain);
}
