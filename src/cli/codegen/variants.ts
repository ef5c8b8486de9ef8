/** One use of schemas, such as in a reply or a form. A schema may have a different type in each. */
export interface Variant {
  /** Added to the schema's name where its type differs. */
  readonly suffix: string;
  readonly isRequest: boolean;
  /** Whether an integer too large for a number arrives as a BigInt. */
  readonly bigint?: boolean;
  /** Whether a property that was left out stays so, as in a merge patch. */
  readonly skipsDefaults?: boolean;
  /** Whether binary strings are files, as the parts of a multipart body are. */
  readonly files?: boolean;
  /** Whether a string's `contentSchema` may stand in for it, as for a server-sent event's data. */
  readonly content?: boolean;
  /** The variant for an object's properties, if it is another. */
  readonly inside?: Variant;
}

export const REPLY: Variant = { suffix: '', isRequest: false };

const EVENT_FIELD: Variant = {
  suffix: 'EventField',
  isRequest: false,
  content: true,
  inside: REPLY,
};

export const EVENT: Variant = { suffix: 'Event', isRequest: false, inside: EVENT_FIELD };

export type RequestVariants = Readonly<Record<'input' | 'form' | 'part', Variant>>;

function requestVariants(prefix: string, bigint: boolean, skipsDefaults = false): RequestVariants {
  const suffix = skipsDefaults ? prefix : `${prefix}Input`;
  const input = { suffix, isRequest: true, bigint, skipsDefaults };
  const part = { ...input, suffix: `${prefix}Part`, files: true, inside: input };
  return { input, form: { ...input, suffix: `${prefix}Form`, inside: part }, part };
}

/** By the `bigIntegers` setting. */
export const REQUEST = { reject: requestVariants('', false), bigint: requestVariants('Big', true) };

/** The same for a body that gets no defaults. */
export const PATCH = {
  reject: requestVariants('Patch', false, true),
  bigint: requestVariants('BigPatch', true, true),
};

/** Of variants that give one type, the first names it. */
export const VARIANTS: readonly Variant[] = [
  REPLY,
  ...Object.values(REQUEST).flatMap(Object.values),
  EVENT,
  EVENT_FIELD,
  ...Object.values(PATCH).flatMap(Object.values),
];
