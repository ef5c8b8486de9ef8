type LogMethod = {
  (fields: object, message?: string): void;
  (message: string): void;
};

/**
 * The part of pino that specwire uses. Any logger with these methods will do.
 *
 * @example
 * const logger: Logger = pino({ level: 'debug' });
 * await createApi({ spec: 'openapi.yaml', handlers, logger });
 */
export interface Logger {
  debug: LogMethod;
  info: LogMethod;
  warn: LogMethod;
  error: LogMethod;
  child(bindings: Record<string, unknown>): Logger;
}

const ignore = (): void => {};

export const silentLogger: Logger = {
  debug: ignore,
  info: ignore,
  warn: ignore,
  error: ignore,
  child: () => silentLogger,
};
