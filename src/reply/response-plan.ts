import { closeness, essenceOf, isJsonType, matchMedia } from '../core/model/media-type.js';
import type { DeclaredResponse, Media, Parameter } from '../core/model/operation.js';
import { sequenceKindOf } from '../core/model/sequences.js';
import { secretsIn } from '../schema/index.js';
import type { BodyKind } from './body-kind.js';
import { describesBody, nearestSchemaFor } from './body-schemas.js';
import type { Concealer, ReplyEnforcer } from './enforcer.js';
import { createHeaderCheck, type HeaderCheck } from './headers/check.js';
import { createHeaderConcealer, type HeaderConcealer } from './headers/conceal.js';
import { createRanking } from './negotiation/accept.js';
import { dependsOnAccept } from './negotiation/index.js';
import { JsonRepresentation } from './representations/json.js';
import { rawRepresentation } from './representations/raw.js';
import type { Representation } from './representations/representation.js';
import { sequenceRepresentation } from './representations/sequence.js';

/** All that can be worked out about one declared response before a reply is at hand. */
export class ResponsePlan {
  readonly declaredHeaders: ReadonlyMap<string, Parameter>;
  readonly checkHeaders: HeaderCheck | undefined;
  readonly concealHeader: HeaderConcealer | undefined;
  /** For a body that the response does not describe. */
  readonly concealUndeclared: Concealer | undefined;
  /** For text or bytes whose media type is not known. They may be a file, if one is declared. */
  readonly concealEncoded: Concealer | undefined;
  readonly representations: readonly Representation[];
  readonly variesByAccept: boolean;
  /** Set if a plain value can only go as this JSON, with `jsonHeaders`. */
  readonly onlyJson: JsonRepresentation | undefined;
  readonly jsonHeaders: Readonly<Record<string, string>>;
  readonly #rank: (accept: string | undefined) => readonly Representation[];

  /** Without a response, the plan is for the statuses of a range that the document does not have. */
  constructor(
    readonly response: DeclaredResponse | undefined,
    private readonly statusKey: string,
    private readonly enforcer: ReplyEnforcer,
    private readonly hasEnvelope: boolean,
  ) {
    const content = response?.content ?? [];
    this.declaredHeaders = new Map(response?.headers.map((header) => [header.name, header]));
    this.checkHeaders = response && createHeaderCheck(response, enforcer);
    this.concealHeader = createHeaderConcealer(this.declaredHeaders, enforcer);
    const { mask, secrets } = enforcer.concealment;
    const nearest = mask || secrets ? nearestSchemaFor(enforcer.operation, statusKey) : undefined;
    this.concealUndeclared = nearest && enforcer.concealerFor(nearest, { undeclared: true });
    // A media type with no schema may hold anything, but not what the others keep secret.
    const concealSchemaless =
      nearest &&
      secretsIn([nearest]) &&
      enforcer.concealerFor(nearest, { undeclared: true, mask: false });
    if (content.every(describesBody)) this.concealEncoded = this.concealUndeclared;
    else if (!content.every(isFile)) this.concealEncoded = concealSchemaless;
    // A list could go as a stream, but does so only for a client that prefers one.
    const isSequence = (media: Media) => Number(sequenceKindOf(media.type) !== undefined);
    this.representations = content
      .toSorted((a, b) => isSequence(a) - isSequence(b))
      .flatMap((media) =>
        this.#representationsOf(media, isFile(media) ? undefined : concealSchemaless),
      );
    this.#rank = createRanking(this.representations);
    this.variesByAccept =
      content.length > 1 ||
      (response !== undefined && statusKey[0] === '2' && dependsOnAccept(enforcer.operation));
    const [first] = this.representations;
    if (content.length === 1 && first instanceof JsonRepresentation) this.onlyJson = first;
    this.jsonHeaders = Object.freeze({
      'content-type': this.onlyJson?.contentType() ?? '',
      ...(this.variesByAccept && { vary: 'Accept' }),
    });
  }

  /** The declared representation of a type that the handler has named. */
  named(contentType: string): Representation | undefined {
    const media = matchMedia(this.response?.content ?? [], contentType);
    const isJson = isJsonType(essenceOf(contentType));
    const found = this.representations.filter((candidate) => candidate.media === media);
    return found.find((one) => one instanceof JsonRepresentation === isJson) ?? found[0];
  }

  /** What the client likes best among the representations that can carry this body. */
  chosen(kind: BodyKind, body: unknown, accept: string | undefined): Representation | undefined {
    const accepted = this.#rank(accept);
    const suits = (one: Representation) => one.suits(kind, body) && one.contentType(kind);
    const isJson = (one: Representation) => one instanceof JsonRepresentation;
    return (
      accepted.find(suits) ??
      accepted.find((one) => isJson(one) && isJsonType(one.media.type)) ??
      this.representations.find(suits) ??
      this.representations.find((one) => isJson(one) && isJsonType(one.media.type)) ??
      this.representations.find((one) => one.contentType(kind))
    );
  }

  /** For a body that the response does not describe, which is sent only if replies are not enforced. */
  undeclared(kind: BodyKind, contentType: string | undefined): Representation {
    const type = essenceOf(contentType ?? '') || (kind === 'value' ? 'application/json' : '*/*');
    const isJson = isJsonType(type);
    // The same JSON under another label is still held to its schema.
    const twin = isJson && this.representations.find((one) => one instanceof JsonRepresentation);
    const media = { type, declaredAs: type } as Media;
    return (
      twin || (this.#representationsOf(media, this.concealUndeclared).at(-1) as Representation)
    );
  }

  /** `fallback` serves where the media type has no schema that says what to drop. */
  #representationsOf(media: Media, fallback: Concealer | undefined): Representation[] {
    const { enforcer, statusKey, hasEnvelope } = this;
    if (sequenceKindOf(media.type)) return [sequenceRepresentation(media, enforcer, fallback)];
    const json = () => new JsonRepresentation(media, statusKey, enforcer, hasEnvelope, fallback);
    if (isJsonType(media.type)) return [json()];
    const raw = rawRepresentation(media, statusKey, enforcer, fallback);
    return closeness(media.type, 'application/json') > 0 ? [json(), raw] : [raw];
  }
}

function isFile({ schema }: Media): boolean {
  return schema?.format === 'binary';
}
