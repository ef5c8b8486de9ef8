/** A template cut at its parameters: there is always one more literal than there are names. */
export interface PathTemplate {
  readonly literals: readonly string[];
  readonly names: readonly string[];
}

const PARAMETER = /\{([^{}]+)\}/g;

/** A boot calls this several times for each operation, and `split` with a pattern is slow. */
export function parseTemplate(template: string): PathTemplate {
  const literals: string[] = [];
  const names: string[] = [];
  let start = 0;
  for (let match = PARAMETER.exec(template); match; match = PARAMETER.exec(template)) {
    literals.push(template.slice(start, match.index));
    names.push(match[1] as string);
    start = PARAMETER.lastIndex;
  }
  literals.push(template.slice(start));
  return { literals, names };
}

/** The text with its percent-escapes decoded, or as it is if they are malformed. */
export function decodeLeniently(text: string): string {
  if (!text.includes('%')) return text;
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
