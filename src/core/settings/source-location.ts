export type Key = string | number;

export interface Position {
  line: number;
  column: number;
}

/** Where data came from: a file, an object passed in code, a variable or a flag. */
export interface Source {
  readonly name: string;
  /** Called only to report a fault, so it may be slow. Sources without text leave it out. */
  positionOf?(path: readonly Key[]): Position | undefined;
  /** For data that was put together from other sources: where the value at the path was written. */
  originOf?(path: readonly Key[]): SourceLocation;
  /** It was converted from another format, so its paths are not those of the user's document. */
  readonly isConverted?: boolean;
}

/** Where a value stands in a source. Its line is looked up only when asked for. */
export class SourceLocation {
  // A boot makes one for each part of the document, and class fields would be written twice.
  declare readonly source: Source;
  declare private readonly parent: SourceLocation | undefined;
  declare private readonly key: Key | undefined;

  constructor(source: Source, parent?: SourceLocation, key?: Key) {
    this.source = source;
    this.parent = parent;
    this.key = key;
  }

  at(key: Key): SourceLocation {
    return new SourceLocation(this.source, this, key);
  }

  get path(): Key[] {
    const path: Key[] = [];
    for (let at: SourceLocation | undefined = this; at?.key !== undefined; at = at.parent) {
      path.push(at.key);
    }
    return path.reverse();
  }

  /** The same location, for a value of which some members were written elsewhere. */
  withMembers(locate: LocateMember): SourceLocation {
    return new WithMembers(
      this.source,
      this.parent,
      this.key,
      (key) => locate(key) ?? this.at(key),
    );
  }

  /** The path as a JSON Pointer. */
  get pointer(): string {
    return this.path.map((key) => `/${escapePointerKey(String(key))}`).join('');
  }

  /** Where its value was written, which is elsewhere if an overlay put it here. For messages. */
  get origin(): SourceLocation {
    return this.source.originOf?.(this.path).origin ?? this;
  }

  get position(): Position | undefined {
    const { source, path } = this.origin;
    return source.positionOf?.(path);
  }

  /** `openapi.yaml:41:7`, or `spec#/paths/~1books` where there is no text to point into. */
  toString(): string {
    const { source, pointer, position } = this.origin;
    return formatLocation({ file: source.name, pointer, ...position });
  }
}

type LocateMember = (key: Key) => SourceLocation | undefined;

class WithMembers extends SourceLocation {
  constructor(
    source: Source,
    parent: SourceLocation | undefined,
    key: Key | undefined,
    override readonly at: (key: Key) => SourceLocation,
  ) {
    super(source, parent, key);
  }
}

export function formatLocation(
  where: { file: string; pointer: string } & Partial<Position>,
): string {
  if (where.line !== undefined) return `${where.file}:${where.line}:${where.column}`;
  return where.pointer ? `${where.file}#${where.pointer}` : where.file;
}

export function escapePointerKey(key: string): string {
  if (!key.includes('~') && !key.includes('/')) return key;
  return key.replaceAll('~', '~0').replaceAll('/', '~1');
}

export function unescapePointerKey(token: string): string {
  return token.includes('~') ? token.replaceAll('~1', '/').replaceAll('~0', '~') : token;
}

/** The options object given to `createApi`. */
export const OPTIONS = new SourceLocation({ name: 'options' });
