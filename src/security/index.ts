import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Stage, StageBuilder } from '../core/http/stage.js';
import type { Operation, SecurityRequirement, SecurityScheme } from '../core/model/operation.js';
import { OPTIONS, type SourceLocation } from '../core/settings/source-location.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { Authentication } from './authentication.js';
import { credentialReader, textAfter } from './credentials.js';
import { digestOf } from './identity.js';
import type { SecuritySettings } from './options.js';
import { protectionOf } from './protection.js';
import type { OperationSecurity, RequiredScheme } from './requirements.js';
import type { Verifier } from './verifier.js';
import { infoOf } from './verifier-info.js';

export interface Security {
  readonly authenticate: StageBuilder;
  /** For an endpoint behind one scheme. What it gives throws the refusal. */
  guard(
    schemeName: string,
    scopes: readonly string[],
    where: SourceLocation,
  ): (exchange: Exchange) => Promise<void> | undefined;
}

const acceptAny: Verifier = (credential) => ({ id: `mock-${digestOf(credential).slice(0, 8)}` });
const refuseAll: Verifier = () => false;

export function createSecurity(
  runtime: Runtime,
  { security: verifiers, services }: SecuritySettings & { services: unknown },
  isMocked: (operation: Operation) => boolean,
): Security {
  const { faults, document } = runtime;
  const prefixes = new Map<string, string>();
  const severalIssuers = new Map<string, readonly string[]>();

  function schemeNamed(name: string, where: SourceLocation): SecurityScheme | undefined {
    const scheme = document.securitySchemes.get(name);
    if (scheme || document.reportFaultyScheme(name)) return scheme;
    const known = document.securitySchemes.keys();
    const advice = didYouMean(name, known, 'Declare it under components.securitySchemes.');
    const message = `the document has no security scheme ${quote(name)}.${advice}`;
    faults.error('unknown_scheme', message, where);
    return undefined;
  }

  function missingVerifier({ name, where }: SecurityScheme): Verifier {
    const advice = `Pass one as security[${quote(name)}].`;
    const message = `security scheme ${quote(name)} has no verifier. ${advice}`;
    faults.error('missing_verifier', message, where);
    return refuseAll;
  }

  /** The token alone is the credential, so that each spelling of its prefix is the same caller. */
  function behindPrefix(required: RequiredScheme): RequiredScheme {
    const prefix = prefixes.get(required.scheme.name);
    if (prefix === undefined) return required;
    return {
      ...required,
      read: (exchange) => textAfter(prefix, required.read(exchange) as string | undefined),
      verify: (token, context) => required.verify(`${prefix} ${token}`, context),
    };
  }

  function securityOf(
    declared: readonly SecurityRequirement[],
    mocked: boolean,
  ): OperationSecurity {
    const withVerifier = ({ scheme, scopes }: SecurityRequirement[number]): RequiredScheme => ({
      scheme,
      label: scheme.name.replace(/[%:#[]/g, encodeURIComponent),
      issuers: severalIssuers.get(scheme.name),
      scopes: Object.freeze([...scopes]),
      read: credentialReader(scheme),
      verify: verifiers.get(scheme.name) ?? (mocked ? acceptAny : missingVerifier(scheme)),
    });
    const requirements = declared
      .filter((requirement) => requirement.length > 0)
      .map((requirement) => requirement.map(withVerifier).map(behindPrefix));
    const isOptional = requirements.length < declared.length;
    return { requirements, isOptional, realm: runtime.name, services };
  }

  for (const [name, verifier] of verifiers) {
    const where = OPTIONS.at('security').at(name);
    const scheme = schemeNamed(name, where);
    const info = scheme && infoOf(verifier, scheme);
    const { error, warning, issuers = [], hasTenants, prefix } = info ?? {};
    if (prefix) prefixes.set(name, prefix);
    if (issuers.length > 1 || hasTenants) severalIssuers.set(name, issuers);
    if (error) faults.error('invalid_option', `security scheme ${quote(name)}: ${error}`, where);
    if (warning) faults.warn('invalid_option', `security scheme ${quote(name)}: ${warning}`, where);
  }
  announceMockedSchemes(runtime, verifiers, isMocked);

  return {
    authenticate(operation) {
      if (operation.security.every((requirement) => requirement.length === 0)) return undefined;
      const security = securityOf(operation.security, isMocked(operation));
      const protection = protectionOf(security);
      const letIn: Stage = (exchange, next) => {
        exchange.protection = protection;
        return next(exchange);
      };
      return (exchange, next) => {
        const pending = new Authentication(security, exchange).run();
        return pending ? pending.then(() => letIn(exchange, next)) : letIn(exchange, next);
      };
    },
    guard(schemeName, scopes, where) {
      const scheme = schemeNamed(schemeName, where);
      const security = securityOf(scheme ? [[{ scheme, scopes }]] : [], false);
      return (exchange) => new Authentication(security, exchange).run();
    },
  };
}

function announceMockedSchemes(
  { document, logger }: Runtime,
  verifiers: SecuritySettings['security'],
  isMocked: (operation: Operation) => boolean,
): void {
  const inUse = document.operations.filter(isMocked).flatMap(({ security }) => security.flat());
  const names = new Set(inUse.map(({ scheme }) => scheme.name));
  const open = [...names].filter((name) => !verifiers.has(name)).map(quote);
  if (open.length === 0) return;
  logger.warn(`Mock mode: mocked operations accept any credential for ${open.join(', ')}`);
}
