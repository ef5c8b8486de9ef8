import type { Request } from 'express';
import type { Exchange } from '../core/http/exchange.js';
import { problem } from '../core/http/http-error.js';
import { PROBLEM_MEDIA_TYPE, problemOf } from '../core/http/problem.js';
import type { Runtime } from '../core/http/runtime.js';
import { type Answer, type Endpoint, jsonAnswer } from '../core/http/stage.js';
import type { ApiDocument, Operation, SecurityScheme } from '../core/model/operation.js';
import { OPTIONS } from '../core/settings/source-location.js';
import { quote } from '../core/settings/suggest.js';
import { isObject, type JsonObject } from '../core/values.js';
import { quoted } from '../security/challenge.js';
import type { SecuritySettings } from '../security/options.js';
import { infoOf } from '../security/verifier-info.js';
import { isWebUrl } from '../security/verifiers/tokens/issuer-document.js';
import type { TokenRefusal } from './call/index.js';

const WELL_KNOWN = '/.well-known/oauth-protected-resource';
const DISCOVERY = /\/\.well-known\/(openid-configuration|oauth-authorization-server)/;

/** The endpoint as an OAuth protected resource (RFC 9728), if any tool takes such a token. */
export class ProtectedResource {
  readonly #issuers = new Set<string>();
  readonly #scopes: string[];
  readonly #isProtected: boolean;
  readonly #metadataPath: string;

  constructor(
    private readonly runtime: Runtime,
    private readonly path: string,
    operations: readonly Operation[],
    verifiers: SecuritySettings['security'],
  ) {
    const uses = operations.flatMap(oauthOf);
    this.#isProtected = uses.length > 0;
    this.#metadataPath = path === '/' ? WELL_KNOWN : WELL_KNOWN + path;
    this.#scopes = [...new Set(uses.flatMap(({ scopes }) => scopes))];
    for (const scheme of new Set(uses.map((use) => use.scheme))) {
      const verifier = verifiers.get(scheme.name);
      const told = (verifier && infoOf(verifier, scheme)?.issuers?.filter(isWebUrl)) ?? [];
      const issuers = told.length > 0 ? told : declaredIssuersOf(scheme, runtime.document);
      for (const issuer of issuers) this.#issuers.add(issuer);
      if (issuers.length > 0) continue;
      const message = `MCP clients cannot find who issues the tokens of ${quote(scheme.name)}. Give its verifier an issuer, or the scheme whole URLs.`;
      runtime.faults.warn('invalid_option', message, OPTIONS.at('mcp'));
    }
  }

  endpoints(): Endpoint[] {
    if (!this.#isProtected) return [];
    const answer = ({ req }: Exchange) => {
      const metadata = {
        resource: mountUrlOf(req) + (this.path === '/' ? '' : this.path),
        resource_name: this.runtime.name,
        authorization_servers: [...this.#issuers],
        bearer_methods_supported: ['header'],
        ...(this.#scopes.length > 0 && { scopes_supported: this.#scopes }),
      };
      // It repeats the `Host` header, so no cache may keep it for others.
      const headers = { 'access-control-allow-origin': '*', 'cache-control': 'no-store' };
      return jsonAnswer(200, metadata, headers);
    };
    return [{ option: 'mcp', path: this.#metadataPath, answer }];
  }

  /** The HTTP answer that sends a client for a token, if one would mend this refusal. */
  challenge(operation: Operation, refusal: TokenRefusal, exchange: Exchange): Answer | undefined {
    const [use] = oauthOf(operation);
    const { req, requestId } = exchange;
    const hasToken = /^bearer +\S/i.test(req.headers.authorization ?? '');
    const lacksScope = refusal === 'insufficient_scope';
    if (!use || (lacksScope && !hasToken)) return undefined;
    const fields = [
      hasToken && `error="${lacksScope ? refusal : 'invalid_token'}"`,
      use.scopes.length > 0 && `scope=${quoted(use.scopes.join(' '))}`,
      `resource_metadata=${quoted(mountUrlOf(req) + this.#metadataPath)}`,
    ];
    const detail = lacksScope ? 'The token lacks a scope' : 'A valid token is required';
    const error = problem(refusal, detail);
    return jsonAnswer(error.status, problemOf(error, requestId), {
      'content-type': PROBLEM_MEDIA_TYPE,
      'www-authenticate': `Bearer ${fields.filter(Boolean).join(', ')}`,
    });
  }
}

function oauthOf({ security }: Operation) {
  return security.flat().filter(({ scheme }) => ['oauth2', 'openIdConnect'].includes(scheme.type));
}

/** A discovery URL tells the issuer. Without one, it is taken to be where the flows are. */
function declaredIssuersOf(scheme: SecurityScheme, document: ApiDocument): string[] {
  const issuerAt = (url: string) => url.replace(/[?#].*/, '').replace(DISCOVERY, '');
  if (scheme.type === 'openIdConnect')
    return [scheme.openIdConnectUrl].filter(isWebUrl).map(issuerAt);
  const { oauth2MetadataUrl, flows } = ['components', 'securitySchemes', scheme.name].reduce(
    (holder, key) => objectOr(holder[key]),
    document.bundle(),
  );
  if (isWebUrl(oauth2MetadataUrl)) return [issuerAt(oauth2MetadataUrl)];
  return Object.values(objectOr(flows))
    .map((flow) => objectOr(flow).authorizationUrl ?? objectOr(flow).tokenUrl)
    .filter(isWebUrl)
    .map((url) => new URL(url).origin);
}

/** Where the client has found the API. Express decides whether to believe a proxy. */
function mountUrlOf({ protocol, hostname, headers, baseUrl = '' }: Request): string {
  // `hostname` has no port, and neither has `host` in Express 4.
  const forwarded = String(headers['x-forwarded-host']).replace(/\s*,.*/, '');
  const host = [headers.host, forwarded].find((one) => one?.replace(/:\d+$/, '') === hostname);
  return `${protocol}://${host ?? 'localhost'}${baseUrl}`;
}

function objectOr(value: unknown): JsonObject {
  return isObject(value) ? value : {};
}
