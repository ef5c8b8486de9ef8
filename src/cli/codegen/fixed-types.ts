import type { Settings } from '../../options.js';

/**
 * The types that every generated file ends with. They read the file's own `Operations`. A name that
 * starts with `_` need not be reserved, and so costs no schema its own.
 */
export function fixedTypes({ inputOrder, handlerArgument }: Settings, stubs: string): string {
  const input = inputOrder.reduceRight(
    (rest, source) => `Over<this['${FIELDS[source]}'], ${rest}>`,
    '{}',
  );
  const flat =
    handlerArgument === 'flat' ? " & Omit<Inputs<Id>['input'], keyof specwire.Context>" : '';
  return `
export type OperationId = keyof Operations;

/** What the handler of an operation is given. */
export type Context<Id extends OperationId> = specwire.Context<Inputs<Id>, _Principal<Id>> & {
  /** Only in the types: it lets a decorator check the method's result. */
  readonly '~result'?: [Result<Id>];
}${flat};

/** What the handler of an operation may return: a body, a \`reply()\`, a \`Response\`, or the \`res\` it has used. */
export type Result<Id extends OperationId> =
  | (Id extends unknown ? Outcomes<Operations[Id]['responses'], Operations[Id]['returns']> : never)
  | (globalThis.Response & _NoReply)
  | (specwire.Context['res'] & _NoReply);

export type Handler<Id extends OperationId> = (
  context: Context<Id>,
) => Result<Id> | globalThis.Promise<Result<Id>> | PromiseLike<Result<Id>>;

/** A handler for each operation. One with \`x-stub\` needs none. */
export type Handlers = { [Id in Needed]: Handler<Id> } & { [Id in Stubbed]?: Handler<Id> };

/** The \`operations\` option, held to this document's ids. */
export type OperationsOption = {
  [Id in OperationId | '*']?: Exclude<specwire.ApiOptions['operations'], undefined>[string];
};

/** The \`formatError\` option, held to the bodies of this document's error responses. */
export type ErrorFormatter = (
  problem: specwire.Problem,
  context: specwire.Context,
) => Plain<_ErrorBody> | specwire.Reply<number, _ErrorBody | undefined> | _Falsy | void;

/** Compiles only if these controllers and registries together leave no operation out. */
export type Complete<Parts extends { [Id in Exclude<Needed, BoundBy<Parts>>]: Handler<Id> }> = Parts;

/**
 * Augment this with the result of each \`x-parse\` function, by name, and with \`true\` for each media
 * type in the \`parsers\` option.
 */
export interface Parsed {}

/** Augment this with the result of each \`derive\` function, by name. */
export interface Derived {}

type _Falsy = undefined | null | false | '' | 0;
type _ErrorBody = [_DeclaredError] extends [never] ? unknown : _Given<_DeclaredError>;
type _DeclaredError = Exclude<_ErrorsIn<Operations[OperationId]>, undefined>;
type _ErrorsIn<Operation> = Operation extends { responses: infer Bodies; returns: infer Returns }
  ? Bodies[Exclude<keyof Bodies, Returns> & _ErrorKey]
  : never;
type _ErrorKey = 'default' | '4XX' | '5XX' | InRange<'4XX' | '5XX'>;

type Stubbed = ${stubs};
type Needed = Exclude<OperationId, Stubbed>;
type BoundBy<Part> = Part extends unknown
  ? { [Key in keyof Part]-?: Key | IdOf<Part[Key]> }[keyof Part]
  : never;
type IdOf<Method> = Method extends (context: infer Given) => unknown
  ? unknown extends Given ? never : Given extends { operationId: infer Id extends OperationId } ? Id : never
  : never;

interface Inputs<Id extends OperationId> {
  operationId: Id;
  params: Fields<Id, Operations[Id]['params']>;
  query: Fields<Id, Operations[Id]['query']>;
  headers: Beside<Fields<Id, Operations[Id]['headers']>, specwire.Context['raw']['headers']>;
  cookies: Beside<Fields<Id, Operations[Id]['cookies']>, { [name: string]: string | undefined }>;
  body: Operations[Id] extends { unchecked: true } ? unknown : Operations[Id]['body'];
  input: Over<Derived, ${input}>;
}
type Fields<Id extends OperationId, Declared> = Operations[Id] extends { unchecked: true }
  ? { [Name in keyof Declared]?: unknown }
  : Declared;
type Over<Top, Rest> = unknown extends Top
  ? { [name: string]: unknown } & { [Name in keyof Rest]: unknown }
  : Top extends Buffer | Date | readonly unknown[]
    ? Rest
    : Top extends object
      ? Rest extends unknown ? Merged<Top, Rest> : never
      : Rest;
type Merged<Top, Rest> = Beside<
  { [Name in keyof Top]: undefined extends Top[Name] ? Top[Name] | Rest[Name & keyof Rest] : Top[Name] },
  Rest
>;
type Beside<Top, Rest> = Top & { [Name in keyof Rest as Exclude<Name, keyof Top>]: Rest[Name] };

type Outcomes<Bodies, Returns> =
  | Plain<_Given<Bodies[Returns & keyof Bodies]>>
  | { [Key in keyof Bodies]: specwire.Reply<StatusOf<Key, keyof Bodies>, _Given<Bodies[Key]>> }[keyof Bodies];
type _NoReply = { '~reply'?: never };
type _Given<Body> = [_Sendable<Body>] extends [Body] ? Body : Body | _Sendable<Body>;
/** At any depth, a Set may stand for a list, a Map for an object with any keys, and a Date for a day. */
type _Sendable<Value> = unknown extends Value
  ? Value
  : Value extends string
    ? '~day' extends keyof Value ? Value | Date : Value
    : Value extends readonly (infer Item)[]
      ? Item[] extends Value ? readonly _Sendable<Item>[] | globalThis.ReadonlySet<_Sendable<Item>> : Value
      : Value extends AsyncIterable<infer Item>
        ? AsyncIterable<_Sendable<Item>>
        : Value extends number | bigint | boolean | null | undefined | Date | Uint8Array | ArrayBuffer | Blob
          ? Value
          : keyof Value extends never
            ? Value
            : { [Name in keyof Value]: _Sendable<Value[Name]> } | _AsMap<Value>;
type _AsMap<Value> = string extends keyof Value
  ? | globalThis.ReadonlyMap<string | number, _Sendable<Value[string & keyof Value]>>
    | (string extends Value[string & keyof Value] ? globalThis.Headers : never)
  : never;
type Plain<Body> = unknown extends Body
  ? Plain<{ [key: string]: any } | string | number | boolean | null>
  : Body extends undefined
    ? void
    : Body extends object
      ? Body & _NoReply & (string extends keyof Body ? { then?: never } : unknown)
      : Body;
type StatusOf<Key, Keys> = Key extends number
  ? Key
  : Exclude<InRange<Key extends 'default' ? Exclude<'2XX' | '3XX' | '4XX' | '5XX', Keys> : Key>, Keys>;
type InRange<Range> = Range extends \`\${infer First}XX\` ? Numeric<\`\${First}\${Digit}\${Digit}\`> : never;
type Numeric<Text> = Text extends \`\${infer Value extends number}\` ? Value : never;
type Digit = 0 | 1 | 2 | 3 | 4 | 5 | 6 | 7 | 8 | 9;
`;
}

const FIELDS = {
  path: 'params',
  query: 'query',
  body: 'body',
  header: 'headers',
  cookie: 'cookies',
};

/** Types that only some documents need. One that is not used would trip \`noUnusedLocals\`. */
export const HELPERS = {
  ParsedBy: 'type ParsedBy<Name> = Name extends keyof Parsed ? Parsed[Name] : unknown;',
  IfParser: 'type IfParser<Type, Then, Else> = Type extends keyof Parsed ? Then : Else;',
  Bytes: 'type Bytes = Uint8Array | ArrayBuffer | Blob | AsyncIterable<string | Uint8Array>;',
  Items: 'type Items<Item> = readonly Item[] | AsyncIterable<Item>;',
  ItemsOf: 'type ItemsOf<List extends unknown[]> = Readonly<List> | AsyncIterable<List[number]>;',
  _Day: "/** A string, for which a handler may give a Date at midnight. */\ntype _Day = string & { '~day'?: never };",
  Aside: 'type Aside = { comment: string } | { retry: number };',
  DataOrEvent: `type DataOrEvent<Data> =
  | Data
  | { data: Data; event?: string; id?: string | number; retry?: number; comment?: string }
  | { comment: string }
  | { retry: number };`,
};

export const DECORATOR = `
/** specwire's \`@operation\`, held to this document's ids, contexts and results. */
export const operation = specwire.operation as <Id extends OperationId>(
  id: Id,
) => specwire.OperationDecorator<Id, Handler<Id>>;
`;

/** Every name that the generated code declares or counts on, which no schema may take. */
// biome-ignore format: a table
export const RESERVED = [
  'Operations', 'Schemas', 'OperationId', 'Context', 'Result', 'Handler', 'Handlers', 'Complete',
  'Parsed', 'Derived', 'Stubbed', 'Needed', 'BoundBy', 'IdOf', 'Inputs', 'Fields', 'Over', 'Merged',
  'Outcomes', 'Beside', 'Plain', 'StatusOf', 'InRange', 'Numeric', 'Digit', 'OperationsOption',
  'Principals', 'Verifiers', 'ErrorFormatter', 'ArrayBuffer', 'AsyncIterable', 'Blob', 'Buffer',
  'Date', 'Exclude', 'Omit', 'PromiseLike', 'Readonly', 'Uint8Array',
  ...Object.keys(HELPERS),
];
