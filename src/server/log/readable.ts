import { describeIssue, type Issue } from '../../core/http/http-error.js';
import { type Paint, painterFor, type Style } from '../../core/terminal.js';
import { isObject, type JsonObject } from '../../core/values.js';

const LEVELS: Record<string, readonly [label: string, style: Style]> = {
  10: ['trace', 'dim'],
  20: ['debug', 'dim'],
  30: ['info', 'cyan'],
  40: ['warn', 'yellow'],
  50: ['error', 'red'],
  60: ['fatal', 'red'],
};

/** What a terminal would obey: controls, line separators, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\p{Bidi_Control}]/gu;
const FOREIGN_FRAME = /^\s+at .*(node:|node_modules)/;
const OUR_FRAME = /^\s+at .*node_modules[/\\]specwire[/\\]/;
const INDENT = '    ';

/** Where pino writes on a terminal. It takes the finished JSON, so what was redacted stays so. */
export function readableLog(stream: NodeJS.WriteStream): { write(line: string): void } {
  const paint = painterFor(stream);
  return { write: (line) => stream.write(`${readable(line, paint)}\n`) };
}

function readable(line: string, paint: Paint): string {
  try {
    const [head, ...details] = describeEntry(JSON.parse(line), paint);
    return [head, ...details.map((detail) => INDENT + detail)].join('\n');
  } catch {
    // A field of the user's has one of our names and another type. The line is not lost.
    return escaped(line.trimEnd());
  }
}

function describeEntry(entry: JsonObject, paint: Paint): string[] {
  const { level, time, pid: _, hostname: __, msg = '', requestId, operationId, ...fields } = entry;
  const [label, style] = LEVELS[String(level)] ?? [shown(level), 'cyan'];
  const lineOf = (text: string, rest: JsonObject) =>
    [
      paint('dim', new Date(time as number).toTimeString().slice(0, 8)),
      paint(style, label.padEnd(5)),
      text,
      operationId !== undefined && paint('cyan', shown(operationId)),
      ...pairsOf({ ...rest, requestId }).map((pair) => paint('dim', pair)),
    ]
      .filter(Boolean)
      .join(' ');

  if (msg === 'Request finished' && typeof fields.durationMs === 'number') {
    const { method, path, status, durationMs, bytes: _, ...rest } = fields;
    const outcome = Number(status) >= 500 ? 'red' : Number(status) >= 400 ? 'yellow' : 'green';
    const request = escaped(`${method} ${path}`);
    return [
      lineOf(`${request} ${paint(outcome, shown(status))} ${durationMs.toFixed(1)} ms`, rest),
    ];
  }
  const { err, ...rest } = fields;
  // Its stack has only our own frames: the handler has returned by then.
  const isBrokenReply = isObject(err) && err.name === 'InvalidReply';
  const { issues, declaredAt } = isBrokenReply ? err : fields;
  if (typeof declaredAt === 'string') {
    const { issues: _, declaredAt: __, ...others } = rest;
    // The message has the first.
    const more = ((issues ?? []) as Issue[]).slice(1);
    return [
      lineOf(escaped(String(isBrokenReply ? err.message : msg)), others),
      `declared at ${paint('bold', escaped(declaredAt))}`,
      ...more.map((issue) => `also: ${escaped(describeIssue(issue))}`),
    ];
  }
  const text = escaped(typeof msg === 'string' ? msg : shown(msg));
  return hasStack(err)
    ? [lineOf(text, rest), ...describeError(err, paint)]
    : [lineOf(text, fields)];
}

function hasStack(value: unknown): value is JsonObject & { stack: string } {
  return isObject(value) && typeof value.stack === 'string' && value.stack !== '';
}

/** An error as pino has serialised it, whose stack includes those of its causes. */
function describeError(error: JsonObject & { stack: string }, paint: Paint): string[] {
  const { type: _, name: __, message, stack, aggregateErrors, ...fields } = error;
  const [summary = ''] = String(message ?? '').split(/: |\n/);
  // A message that was changed after the throw is not in the stack.
  const whole = stack.includes(summary) ? stack : `${message}\n${stack}`;
  const rows = whole.split(/\r?\n/);
  const hasUsersFrame = rows.some((row) => /^\s+at /.test(row) && !FOREIGN_FRAME.test(row));
  const inner = Array.isArray(aggregateErrors) ? aggregateErrors.filter(hasStack) : [];
  return [
    ...rows
      // The way through the pipeline is the same for each error in a handler.
      .filter(
        (row, index) =>
          !(hasUsersFrame && OUR_FRAME.test(row) && OUR_FRAME.test(rows[index - 1] ?? '')),
      )
      .map((row) => (FOREIGN_FRAME.test(row) ? paint('dim', escaped(row)) : escaped(row))),
    ...pairsOf(fields),
    ...inner.flatMap((one) => describeError(one, paint)).map((row) => INDENT + row),
  ];
}

function pairsOf(fields: JsonObject): string[] {
  return Object.entries(fields).flatMap(([name, value]) =>
    value === undefined ? [] : `${shown(name)}=${shown(value)}`,
  );
}

function shown(value: unknown): string {
  const isWord = typeof value === 'string' && /^[^\s"=]+$/.test(value);
  return escaped(isWord ? value : JSON.stringify(value));
}

function escaped(text: string): string {
  return text.replace(UNSAFE, (character) =>
    character === '\n' ? '\\n' : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
