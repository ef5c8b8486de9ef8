import { eventExtension } from '../../binding/events.js';
import type { ApiDocument, Operation, SecurityScheme } from '../../core/model/operation.js';
import { isBasic } from '../../security/credentials.js';
import {
  literal,
  named,
  objectOf,
  type Property,
  STRING,
  type TypeNode,
  union,
} from './type-node.js';

/** The schemes of each requirement that may have let a caller in. `[]` stands for no principal. */
export function securityProperty({ security, extensions }: Operation): Property {
  const requirements = security.map((schemes) => schemes.map(({ scheme }) => scheme.name));
  // A queue message passes no security check.
  if (security.length === 0 || extensions.get(eventExtension.name)?.value) requirements.push([]);
  return { name: 'security', type: union(requirements.map(literal)) };
}

/** What each scheme's verifier is given. A scheme that no operation uses needs none. */
export function credentialsType({ securitySchemes, operations }: ApiDocument): TypeNode {
  const used = new Set(
    operations.flatMap(({ security }) => security.flat().map(({ scheme }) => scheme.name)),
  );
  return objectOf(
    [...securitySchemes].map(([name, scheme]) => ({
      name,
      type: credentialType(scheme),
      optional: !used.has(name),
    })),
  );
}

function credentialType(scheme: SecurityScheme): TypeNode {
  if (scheme.type === 'mutualTLS') return named("import('node:tls').PeerCertificate");
  return isBasic(scheme)
    ? named('{ readonly username: string; readonly password: string }')
    : STRING;
}

/** The types of principals and verifiers. They read the file's own `Operations`. */
export function securityTypes(credentials: string): string {
  return `
/**
 * Augment this with what each security scheme's verifier returns, by the scheme's name. A scheme
 * that is left out has a principal of type \`any\`.
 */
export interface Principals {}

/** A verifier for each security scheme in use, which must return its entry of \`Principals\`. */
export type Verifiers<Services = specwire.Untyped> = {
  [Scheme in keyof _Credentials]: specwire.Verifier<Exclude<_Credentials[Scheme], undefined>, _Verified<Scheme> | _Falsy, Services>;
};

interface _Credentials ${credentials}
type _SchemeName<Name extends keyof _Credentials> = Name;
type _Augmented = _SchemeName<keyof Principals>; // An error here: Principals names a scheme that the document lacks.
type _Verified<Scheme> = Scheme extends keyof Principals ? Principals[Scheme] : specwire.Untyped;
type _Principal<Id extends OperationId> = [_Augmented] extends [never]
  ? specwire.Untyped
  : _FirstOf<Operations[Id]['security']>;
/** Of the schemes of one requirement, the first whose verifier gives more than \`true\` has the say. */
type _FirstOf<Schemes> = Schemes extends [infer Scheme, ...infer Rest]
  ? Rest extends []
    ? Exclude<_Verified<Scheme>, _Falsy>
    : Exclude<_Verified<Scheme>, _Falsy | true> | (true extends _Verified<Scheme> ? _FirstOf<Rest> : never)
  : undefined;
`;
}
