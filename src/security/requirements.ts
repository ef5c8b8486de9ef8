import type { SecurityScheme } from '../core/model/operation.js';
import type { CredentialReader } from './credentials.js';
import type { Verifier } from './verifier.js';

/** One scheme of one security requirement, with its verifier. */
export interface RequiredScheme {
  readonly scheme: SecurityScheme;
  /** The scheme's name, free of the characters that an identity is joined with. */
  readonly label: string;
  /** Set where the verifier takes the tokens of several. */
  readonly issuers: readonly string[] | undefined;
  readonly scopes: readonly string[];
  readonly read: CredentialReader;
  readonly verify: Verifier;
}

/** An operation's `security`, ready to run. */
export interface OperationSecurity {
  /** A caller must pass every scheme of any one of these. None is empty. */
  readonly requirements: readonly (readonly RequiredScheme[])[];
  /** Whether the document also lists the empty requirement, `{}`. */
  readonly isOptional: boolean;
  readonly realm: string;
  readonly services: unknown;
}
