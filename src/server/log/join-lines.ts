import { nextTurn } from '../../core/time/real-timers.js';

/** Half of what the writer hands to the system at once, so that its writes grow no larger. */
const MOST_CHARACTERS = 8192;

/** The part of pino's file writer, sonic-boom, that is changed here. */
export interface FileWriter {
  readonly destroyed: boolean;
  write(text: string): unknown;
  flush(...args: unknown[]): unknown;
  flushSync(): unknown;
  end(): unknown;
}

/**
 * While a write is under way, the writer measures its whole backlog anew for each line, which takes
 * about 4% of a busy server's time. So the first line of a turn of the event loop goes to it at
 * once, and the others, which would wait for that write anyway, go together.
 */
export function joinLines(writer: FileWriter): void {
  const write = writer.write.bind(writer);
  let isJoining = false;
  let held = '';

  function release(): void {
    const text = held;
    held = '';
    if (text && !writer.destroyed) write(text);
  }

  function endTurn(): void {
    isJoining = false;
    release();
  }

  writer.write = (line) => {
    if (isJoining) {
      if (held.length + line.length > MOST_CHARACTERS) release();
      held += line;
      return true;
    }
    isJoining = true;
    nextTurn(endTurn);
    return write(line);
  };
  // pino calls these when the process ends, and hosts before they freeze it.
  for (const name of ['flush', 'flushSync', 'end'] as const) {
    const method = writer[name];
    writer[name] = (...args: unknown[]) => {
      release();
      return Reflect.apply(method, writer, args);
    };
  }
}
