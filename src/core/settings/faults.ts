import { brand } from '../brand.js';
import type { FaultCode } from './codes.js';
import { formatLocation, type SourceLocation } from './source-location.js';

/**
 * One thing wrong with a document, an option or a binding, and where it stands.
 *
 * @example
 * const lineOf = ({ file, line, message }: Fault) => `${file}:${line ?? 1} ${message}`;
 */
export interface Fault {
  readonly severity: 'error' | 'warning';
  readonly code: FaultCode;
  /** What is wrong, and what to do about it. */
  readonly message: string;
  /** A file's path, or the name of another source, such as `options`. */
  readonly file: string;
  /** A JSON Pointer into that source. */
  readonly pointer: string;
  readonly line?: number;
  readonly column?: number;
}

/**
 * What `createApi` rejects with: every fault at once, one a line.
 *
 * @example
 * try {
 *   await createApi({ spec: 'openapi.yaml' });
 * } catch (error) {
 *   if (error instanceof BootError) console.table(error.faults);
 * }
 */
export class BootError extends Error {
  override readonly name = 'BootError';

  constructor(
    readonly faults: readonly Fault[],
    readonly warnings: readonly Fault[] = [],
  ) {
    super(faults.map(formatFault).join('\n'));
  }
}
brand(BootError, 'BootError');

export function formatFault(fault: Fault): string {
  return `${formatLocation(fault)}  ${fault.message}`;
}

interface Report {
  severity: Fault['severity'];
  code: FaultCode;
  message: string;
  where: SourceLocation;
}

/** Gathers what is wrong during a boot, so that the user mends it all in one go. */
export class Faults {
  // Keyed, because a setting that many operations inherit is still one fault.
  readonly #reports = new Map<string, Report>();
  #errorsReported = 0;

  /** Something would be left unenforced or ambiguous: the boot stops. */
  error(code: FaultCode, message: string, where: SourceLocation): void {
    this.#errorsReported++;
    this.#add({ severity: 'error', code, message, where });
  }

  /** A flaw that changes nothing that is enforced. */
  warn(code: FaultCode, message: string, where: SourceLocation): void {
    this.#add({ severity: 'warning', code, message, where });
  }

  /** Counts repeats too, so a caller can tell whether its own work reported any. */
  get errorsReported(): number {
    return this.#errorsReported;
  }

  /** Looks up lines, which may parse the file again: pass `limit` when only a few are shown. */
  list(severity: Fault['severity'], limit?: number): Fault[] {
    return this.#of(severity).slice(0, limit).map(locate).sort(byLocation);
  }

  count(severity: Fault['severity']): number {
    return this.#of(severity).length;
  }

  throwIfAny(): void {
    if (this.#errorsReported > 0) throw new BootError(this.list('error'), this.list('warning'));
  }

  #of(severity: Fault['severity']): Report[] {
    return [...this.#reports.values()].filter((report) => report.severity === severity);
  }

  #add(report: Report): void {
    const where = report.where.origin;
    const key = `${where.source.name}#${where.pointer} ${report.message}`;
    this.#reports.set(key, { ...report, where });
  }
}

function locate({ where, ...report }: Report): Fault {
  return { ...report, file: where.source.name, pointer: where.pointer, ...where.position };
}

function byLocation(a: Fault, b: Fault): number {
  if (a.file !== b.file) return a.file < b.file ? -1 : 1;
  return (a.line ?? 0) - (b.line ?? 0) || (a.column ?? 0) - (b.column ?? 0);
}
