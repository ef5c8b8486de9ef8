import { IncomingMessage, ServerResponse } from 'node:http';
import { type Logger, silentLogger } from '../../core/http/logger.js';
import type { ApiDocument } from '../../core/model/operation.js';
import type { ServerSettings } from '../options.js';
import { type FileWriter, joinLines } from './join-lines.js';

/** The last two are Node's own copies of all headers, which an HTTP client's error may lead to. */
const SECRET_FIELDS = [
  'authorization',
  'proxy-authorization',
  'cookie',
  'set-cookie',
  'rawHeaders',
  '_header',
];

const JSON_TEXT = String.raw`"[^"\\]*(?:\\.[^"\\]*)*"`;

export async function createLogger(
  { logger }: ServerSettings,
  document: ApiDocument,
): Promise<Logger> {
  if (logger === false) return silentLogger;
  if (typeof logger !== 'string') return logger;
  const { default: pino } = await import('pino');
  const options = {
    level: logger,
    serializers: { req: summarize, res: summarize },
    hooks: { streamWrite: lineRedactor(document) },
  };
  if (process.stdout.isTTY) {
    const { readableLog } = await import('./readable.js');
    return pino<never>(options, readableLog(process.stdout));
  }
  const log = pino<never>(options);
  // pino takes stdout itself if someone has wrapped its `write`.
  const destination: unknown = Reflect.get(log, pino.symbols.streamSym);
  if (destination !== process.stdout) joinLines(destination as FileWriter);
  return log;
}

/** In full, a request is the socket, the server and every other request on it. */
function summarize(value: unknown): unknown {
  if (value instanceof ServerResponse) return { statusCode: value.statusCode };
  if (!(value instanceof IncomingMessage)) return value;
  return { method: value.method, path: value.url?.split('?')[0], headers: value.headers };
}

/** It works on the finished line, since pino's `redact` knows neither any depth nor any case. */
function lineRedactor({ securitySchemes }: ApiDocument): (line: string) => string {
  const keys = [...securitySchemes.values()].flatMap((scheme) =>
    scheme.type === 'apiKey' ? scheme.key : [],
  );
  const names = [...SECRET_FIELDS, ...keys]
    .map((name) => name.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&'))
    .join('|');
  const field = new RegExp(`([{,]"(?:${names})":)(?:${JSON_TEXT}|\\[(?:${JSON_TEXT},?)+\\])`, 'gi');
  const inUrl = new RegExp(`([?&"](?:${names})=)[^&"\\\\ ]+`, 'gi');
  return (line) => {
    const redacted = line.replace(field, '$1"[redacted]"');
    return redacted.includes('=') ? redacted.replace(inUrl, '$1[redacted]') : redacted;
  };
}
