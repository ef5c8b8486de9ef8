import type { Exchange } from '../../core/http/exchange.js';
import { headerList, splitHeader } from '../../core/http/header-list.js';
import type { Issue } from '../../core/http/http-error.js';
import { fromJson } from '../../core/json/index.js';
import { delimiterOf } from '../../core/model/collection-format.js';
import { isJsonType } from '../../core/model/media-type.js';
import type { DeclaredResponse, Parameter } from '../../core/model/operation.js';
import { propertySchemaOf } from '../../core/model/schema/members.js';
import { admits, typesOf } from '../../core/model/schema/types.js';
import { escapePointerKey } from '../../core/settings/source-location.js';
import { own } from '../../core/values.js';
import type { ReplyEnforcer } from '../enforcer.js';
import { asScalar, compileTextCheck } from '../text-check.js';
import type { WireHeaders } from './encode.js';

export type HeaderCheck = (headers: Readonly<WireHeaders>, exchange: Exchange) => void;

const FROM_THE_SERVER = ['content-length', 'date', 'connection', 'transfer-encoding'];

/** What a policy adds outside the check, or leaves off when it refreshes the cache. */
const FROM_POLICIES = new Map([
  ['x-cache', ['etag', 'age', 'cache-status']],
  ['x-http-cache', ['cache-control']],
  ['x-rate-limit', ['ratelimit', 'ratelimit-policy']],
  ['x-quota', ['ratelimit', 'ratelimit-policy']],
]);

/** Checks the headers that a response declares, as the client will read them. */
export function createHeaderCheck(
  response: DeclaredResponse,
  enforcer: ReplyEnforcer,
): HeaderCheck | undefined {
  if (response.headers.length === 0 || enforcer.mode.responses === 'off') return undefined;
  const addedLater = [...FROM_POLICIES]
    .filter(([policy]) => enforcer.operation.extensions.get(policy)?.value)
    .flatMap(([, names]) => names)
    .concat(FROM_THE_SERVER);
  const checks = response.headers.map((header) => ({
    header,
    isRequired: header.required && !addedLater.includes(header.name),
    check: compileTextCheck(header.schema, enforcer.schemas),
  }));
  return (headers, exchange) => {
    const issues: Issue[] = [];
    for (const { header, isRequired, check } of checks) {
      const sent = own(headers, header.name) ?? headerOfRequest(exchange, header.name);
      if (sent === undefined) {
        if (isRequired)
          issues.push(at(header, { path: '', code: 'required', message: 'is required' }));
        continue;
      }
      // Each cookie is a header of its own, unless the schema describes them as a list.
      const lines = Array.isArray(sent) && admits(header.schema, 'string') ? sent : [sent];
      for (const line of lines) {
        for (const issue of check(interpretationsOf(line, header)) ?? [])
          issues.push(at(header, issue));
      }
    }
    if (issues.length === 0) return;
    const name = issues[0]?.path.split('/')[1];
    const header = response.headers.find((one) => escapePointerKey(one.name) === name);
    enforcer.reportIssues(exchange, issues, header?.where);
  };
}

function at({ name }: Parameter, issue: Omit<Issue, 'in'>): Issue {
  return { ...issue, in: 'header', path: `/${escapePointerKey(name)}${issue.path}` };
}

/** A header that is sent with any outcome, such as `X-Request-Id`, or that middleware has set. */
function headerOfRequest({ res, ownHeaders }: Exchange, name: string) {
  const onResponse = res.getHeader(name);
  if (onResponse !== undefined) return Array.isArray(onResponse) ? onResponse : String(onResponse);
  const index = ownHeaders.findIndex((entry, index) => index % 2 === 0 && entry === name);
  return index === -1 ? undefined : ownHeaders[index + 1];
}

function interpretationsOf(
  text: string | string[],
  { schema, content, explode }: Parameter,
): unknown[] {
  if (Array.isArray(text)) return [text];
  if (content && isJsonType(content.type)) return [parsedOrAsIs(text)];
  const interpretations = [text, asScalar(text)];
  const types = typesOf(schema);
  if (types && !types.has('array') && !types.has('object')) return interpretations;
  const delimiter = text && delimiterOf(schema);
  const items = delimiter ? text.split(delimiter) : headerList(text);
  const members = pairsOf(explode || text === '' ? items : splitHeader(text), explode).map(
    ([key, value]) => {
      const property = propertySchemaOf(schema, key);
      return [key, !property || admits(property, 'string') ? value : asScalar(value)];
    },
  );
  interpretations.push(items, items.map(asScalar));
  if (types?.has('object')) interpretations.push(Object.fromEntries(members));
  return interpretations;
}

/** The members of an object in the `simple` style. */
export function pairsOf(items: string[], explode: boolean): [string, string][] {
  if (explode) return items.map((item) => item.split(/=(.*)/)).map(([k = '', v = '']) => [k, v]);
  return items.flatMap((key, index) => (index % 2 === 0 ? [[key, items[index + 1] ?? '']] : []));
}

function parsedOrAsIs(text: string): unknown {
  try {
    return fromJson(text);
  } catch {
    return text;
  }
}
