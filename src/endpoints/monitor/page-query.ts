export const SORTS = ['5xx', '4xx', 'requests', 'latency', 'name'] as const;

/** What the page shows, as its query string says. */
export interface PageQuery {
  /** Words that an operation's id or route must all contain. */
  readonly filter: string;
  readonly sort: (typeof SORTS)[number];
  /** Of the table, from 1. */
  readonly page: number;
  /** The id of the operation in the large charts. Empty for all of them. */
  readonly operation: string;
}

export const DEFAULT_QUERY: PageQuery = { filter: '', sort: '5xx', page: 1, operation: '' };

export function pageQueryOf(search: URLSearchParams): PageQuery {
  return {
    filter: search.get('filter') ?? '',
    sort: SORTS.find((sort) => sort === search.get('sort')) ?? DEFAULT_QUERY.sort,
    page: Math.max(1, Number(search.get('page')?.match(/^\d{1,6}$/)?.[0] ?? 1)),
    operation: search.get('operation') ?? '',
  };
}

/** A link with only a query holds under any prefix. */
export function linkTo(query: PageQuery): string {
  const chosen = Object.entries(query)
    .filter(([name, value]) => value !== DEFAULT_QUERY[name as keyof PageQuery])
    .map(([name, value]): [string, string] => [name, String(value)]);
  return `?${new URLSearchParams(chosen)}`;
}
