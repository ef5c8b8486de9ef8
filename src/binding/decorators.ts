import type { Rule } from '../core/http/rule.js';
import type { OperationDecorator } from './decorator-types.js';

/** One use of `@operation` or `@rule` on a class member. */
export interface Decoration {
  readonly member: string | symbol;
  readonly isStatic: boolean;
  readonly operationId?: string;
  readonly rules?: readonly Rule[];
  /** Reaches a `#private` member too. */
  get(holder: object): unknown;
}

/** Fits a method or a function-valued field, under standard and legacy decorators alike. */
export interface MemberDecorator {
  (value: unknown, context: ClassMethodDecoratorContext | ClassFieldDecoratorContext): void;
  (target: object, member: string | symbol, descriptor?: PropertyDescriptor): void;
}

type Holder = Record<PropertyKey, unknown>;
type StandardContext = ClassMethodDecoratorContext | ClassFieldDecoratorContext;

// Registered symbols, so that a controller may have loaded another copy of this package.
const DECORATIONS = Symbol.for('specwire.marks');
// tsc gives decorators no metadata unless this exists; esbuild and Babel assume the same value.
(Symbol as { metadata: symbol }).metadata ??= Symbol.for('Symbol.metadata');

/**
 * Makes a method the handler of an operation.
 *
 * @example
 * class Books {
 *   @operation('getBook')
 *   get({ params }: Context) {
 *     return shelf.get(params.id);
 *   }
 * }
 */
export function operation<Id extends string>(operationId: Id): OperationDecorator<Id> {
  if (typeof operationId !== 'string') {
    throw new TypeError("@operation needs an operationId, as in @operation('getBook')");
  }
  return decorator({ operationId }) as OperationDecorator<Id>;
}

/**
 * Adds checks that run after the schema has passed and before the method does.
 *
 * @example
 * @operation('addStay')
 * @rule(({ body }) => (body.from < body.to ? [] : [{ in: 'body', path: '/to', message: 'is too early' }]))
 * add({ body }: Context) {}
 */
export function rule(...rules: Rule[]): MemberDecorator {
  return decorator({ rules });
}

function decorator(applied: Pick<Decoration, 'operationId' | 'rules'>): MemberDecorator {
  return (target: unknown, context: StandardContext | string | symbol) => {
    if (typeof context === 'object') {
      if (!context.metadata) throw new Error('Standard decorators need TypeScript 5.2 or later');
      const { name: member, static: isStatic, access } = context;
      addDecoration(context.metadata, { ...applied, member, isStatic, get: access.get });
    } else {
      const isStatic = typeof target === 'function';
      const type = isStatic ? target : (target as object).constructor;
      const get = (holder: object) => (holder as Holder)[context];
      addDecoration(type, { ...applied, member: context, isStatic, get });
    }
  };
}

/** Decorators are applied from the bottom up; the list keeps them as they are written. */
function addDecoration(holder: object, decoration: Decoration): void {
  const value = [decoration, ...ownDecorations(holder)];
  Object.defineProperty(holder, DECORATIONS, { value, configurable: true });
}

function ownDecorations(holder: unknown): Decoration[] {
  return holder && Object.hasOwn(holder, DECORATIONS)
    ? ((holder as Holder)[DECORATIONS] as Decoration[])
    : [];
}

/** The decorations of a class, after those of its ancestors. */
export function decorationsOf(type: unknown): Decoration[] {
  if (typeof type !== 'function') return [];
  const metadata = Object.hasOwn(type, Symbol.metadata) ? type[Symbol.metadata] : undefined;
  return [
    ...decorationsOf(Object.getPrototypeOf(type)),
    ...ownDecorations(type),
    ...ownDecorations(metadata),
  ];
}
