import type { Exchange } from '../../core/http/exchange.js';
import { HttpError, type Issue, MAX_LISTED_ISSUES } from '../../core/http/http-error.js';
import { decodeCookies } from '../../core/http/request-context.js';
import type { Operation } from '../../core/model/operation.js';
import { possiblePartsOf } from '../../core/model/schema/graph.js';
import { unescapePointerKey } from '../../core/settings/source-location.js';
import { isPlainObject, type JsonObject } from '../../core/values.js';
import type { BodyReader } from '../../request/body/index.js';
import { hasBody } from '../../request/body/receive/host-parser.js';
import type { ParameterLocation } from '../../request/parameters/index.js';
import { UNKNOWN } from '../../request/parameters/query.js';
import { wholeQuerySchema } from '../../request/parameters/querystring.js';
import { credentialNames } from '../../request/parameters/reserved-names.js';
import { RequestPlan } from '../../request/plan.js';
import { type Setup, setupOf } from '../../request/setup.js';
import type { ExpectedType } from '../../request/text/expected-type.js';
import { aliasesIn } from '../../schema/aliases.js';

/** What was found of one input. It never holds the value, so no credential can come back in it. */
interface Finding {
  readonly in: Issue['in'];
  /** Empty for the body or the query as a whole. */
  readonly name: string;
  readonly status: 'correct' | 'wrong' | 'missing' | 'undocumented';
  readonly errors?: readonly Omit<Issue, 'in'>[] | undefined;
}

/** A dry run: reads and checks a request as the operation would, and says what it found. */
export function reporter(operation: Operation, usual: Setup) {
  const setup = setupOf(usual, { ...usual.mode, requests: 'collect', unknownQuery: 'reject' });
  const plan = new RequestPlan(operation, setup);
  const locations = Object.values(plan.locations).filter((location) => !!location);
  const knownCookies = new Set(credentialNames(operation, 'cookie'));
  for (const { name } of plan.locations.cookies?.parameters ?? []) knownCookies.add(name);

  return async (exchange: Exchange) => {
    const cookies = Object.keys(decodeCookies(exchange.req.headers.cookie));
    const inputs = [
      ...locations.flatMap((location) => parameterFindings(location, exchange, setup)),
      ...cookies.filter((name) => !knownCookies.has(name)).map((name) => stray('cookie', name)),
      ...(await bodyFindings(operation.requestBody && plan.body, exchange)),
    ];
    const errors = inputs.flatMap((input) => input.errors ?? []);
    const isIgnored = (code?: string) => code === UNKNOWN && usual.mode.unknownQuery !== 'reject';
    return {
      operationId: operation.id,
      valid: errors.every(({ code }) => isIgnored(code)),
      // Checking stops there, so an input that is called correct may not be.
      truncated: errors.length >= MAX_LISTED_ISSUES || undefined,
      inputs,
    };
  };
}

function parameterFindings(
  location: ParameterLocation,
  exchange: Exchange,
  setup: Setup,
): Finding[] {
  const unread: Issue[] = [];
  const sent = location.read(exchange, unread);
  const issues = [...unread];
  location.check(sent, exchange.context, issues);
  const whole = wholeQuerySchema(location.parameters[0]);
  const names = [...Object.keys(sent), ...unread.filter(isOfSent).map(nameIn)];
  return findings(location.name, names, issues, whole && setup.expectedTypes.of(whole));
}

async function bodyFindings(reader: BodyReader | undefined, exchange: Exchange) {
  const { req, context } = exchange;
  if (!reader) return hasBody(req) ? [stray('body', '')] : [];
  const issues: Issue[] = [];
  try {
    await reader.read(exchange, issues, () => {});
  } catch (error) {
    if (!(error instanceof HttpError) || ![400, 413, 415].includes(error.status)) throw error;
    issues.push({ in: 'body', path: '', code: error.code, message: error.message });
  }
  if (!isPlainObject(context.body)) {
    return findings('body', hasBody(req) ? [''] : [], issues, undefined, () => '');
  }
  const expected = reader.match(req.headers['content-type'] ?? '')?.expected;
  const names = sentNames(context.body, exchange, expected);
  return findings('body', names.length > 0 ? names : [''], issues, expected);
}

/** As declared, less those that a default has filled in. A form may have sent an object by its members. */
function sentNames(body: JsonObject, { rawBody }: Exchange, expected: ExpectedType | undefined) {
  const raw = typeof rawBody === 'function' ? rawBody() : undefined;
  const aliases = aliasesIn(expected ? possiblePartsOf(expected.schema) : []);
  const declared = new Map([...aliases].map(([name, alias]) => [alias, name]));
  const names = Object.keys(body).map((name) => declared.get(name) ?? name);
  if (!isPlainObject(raw)) return names;
  const sent = new Set(Object.keys(raw).flatMap((name) => [name, name.replace(/\[.*/s, '')]));
  const hasMember = (name: string) =>
    [...(expected?.property(name).names ?? [])].some((member) => sent.has(member));
  return names.filter((name) => sent.has(name) || hasMember(name));
}

/** `expected` tells documented names from others, where the reader has not done so. */
function findings(
  location: Issue['in'],
  sent: readonly string[],
  issues: readonly Issue[],
  expected: ExpectedType | undefined,
  nameOf = nameIn,
): Finding[] {
  const wasSent = new Set(sent);
  const errorsByName = new Map<string, Omit<Issue, 'in'>[]>();
  for (const issue of issues) {
    const { in: _, ...error } = issue;
    errorsByName.set(nameOf(issue), [...(errorsByName.get(nameOf(issue)) ?? []), error]);
  }
  return [...new Set([...sent, ...errorsByName.keys()])].map((name) => {
    const errors = errorsByName.get(name);
    const isWhole = name === '';
    const isStray = expected && !isWhole && !expected.names.has(name) && !expected.isOpen;
    let status: Finding['status'] = errors ? 'wrong' : 'correct';
    if (!wasSent.has(name) && !(isWhole && sent.length > 0)) status = 'missing';
    else if (isStray || errors?.[0]?.code === UNKNOWN) status = 'undocumented';
    return { in: location, name, status, errors };
  });
}

function stray(location: Issue['in'], name: string): Finding {
  return { in: location, name, status: 'undocumented' };
}

function isOfSent({ code }: Issue): boolean {
  return code !== 'required';
}

function nameIn({ path }: Issue): string {
  return unescapePointerKey(path.split('/')[1] ?? '');
}
