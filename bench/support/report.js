export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The ends of the middle half. */
export function quartiles(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const skipped = Math.floor(sorted.length / 4);
  return [sorted[skipped], sorted.at(-1 - skipped)];
}

/** `1,234 ±5%`: the median, and half the range as a share of it. */
export function withSpread(values) {
  const middle = median(values);
  const spread = (Math.max(...values) - Math.min(...values)) / 2 / middle;
  return `${Math.round(middle).toLocaleString('en')} ±${Math.round(spread * 100)}%`;
}

export function printTable(title, [head, ...rows]) {
  const line = (cells) => `| ${cells.join(' | ')} |`;
  const rule = head.map((_, column) => (column === 0 ? '---' : '--:'));
  console.log(`\n${title}\n\n${[head, rule, ...rows].map(line).join('\n')}`);
}

/** The list, begun one further on in each round, so that none is always first. */
export function rotated(list, round) {
  const cut = round % list.length;
  return [...list.slice(cut), ...list.slice(0, cut)];
}
