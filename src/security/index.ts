import type { Exchange } from '../core/http/exchange.js';
import type { Runtime } from '../core/http/runtime.js';
import type { Stage, StageBuilder } from '../core/http/stage.js';
import type { Operation, SecurityRequirement, SecurityScheme } from '../core/model/operation.js';
import { OPTIONS, type SourceLocation } from '../core/settings/source-location.js';
import { didYouMean, quote } from '../core/settings/suggest.js';
import { Admission, type Check, type Gate, protectionOf } from './admission.js';
import { credentialReader, textAfter } from './credentials.js';
import { digestOf } from './identity.js';
import type { SecuritySettings } from './options.js';
import { reviewOf, type Verifier } from './verifier.js';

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
    if (scheme) return scheme;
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
  function behindPrefix(check: Check): Check {
    const prefix = prefixes.get(check.scheme.name);
    if (prefix === undefined) return check;
    return {
      ...check,
      read: (exchange) => textAfter(prefix, check.read(exchange) as string | undefined),
      verify: (token, context) => check.verify(`${prefix} ${token}`, context),
    };
  }

  function gateOf(requirements: readonly SecurityRequirement[], mocked: boolean): Gate {
    const checkOf = ({ scheme, scopes }: SecurityRequirement[number]): Check => ({
      scheme,
      label: scheme.name.replace(/[%:#[]/g, encodeURIComponent),
      issuers: severalIssuers.get(scheme.name),
      scopes: Object.freeze([...scopes]),
      read: credentialReader(scheme),
      verify: verifiers.get(scheme.name) ?? (mocked ? acceptAny : missingVerifier(scheme)),
    });
    const ways = requirements
      .filter((way) => way.length > 0)
      .map((way) => way.map(checkOf).map(behindPrefix));
    const admitsAnyone = ways.length < requirements.length;
    return { ways, admitsAnyone, realm: runtime.name, services };
  }

  for (const [name, verifier] of verifiers) {
    const where = OPTIONS.at('security').at(name);
    const scheme = schemeNamed(name, where);
    const review = scheme && reviewOf(verifier)?.(scheme);
    const { error, warning, issuers = [], hasTenants, prefix } = review ?? {};
    if (prefix) prefixes.set(name, prefix);
    if (issuers.length > 1 || hasTenants) severalIssuers.set(name, issuers);
    if (error) faults.error('invalid_option', `security scheme ${quote(name)}: ${error}`, where);
    if (warning) faults.warn('invalid_option', `security scheme ${quote(name)}: ${warning}`, where);
  }
  announceMockedSchemes(runtime, verifiers, isMocked);

  return {
    authenticate(operation) {
      if (operation.security.every((requirement) => requirement.length === 0)) return undefined;
      const gate = gateOf(operation.security, isMocked(operation));
      const protection = protectionOf(gate);
      const letIn: Stage = (exchange, next) => {
        exchange.protection = protection;
        return next(exchange);
      };
      return (exchange, next) => {
        const pending = new Admission(gate, exchange).run();
        return pending ? pending.then(() => letIn(exchange, next)) : letIn(exchange, next);
      };
    },
    guard(schemeName, scopes, where) {
      const scheme = schemeNamed(schemeName, where);
      const gate = gateOf(scheme ? [[{ scheme, scopes }]] : [], false);
      return (exchange) => new Admission(gate, exchange).run();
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
