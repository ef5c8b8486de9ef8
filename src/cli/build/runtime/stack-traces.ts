import { readFileSync } from 'node:fs';
import { SourceMap } from 'node:module';
import { lazy } from '../../../core/values.js';
import { SCRIPT_NAME } from './launch.js';

const FRAME = new RegExp(`(?<=[( ])${SCRIPT_NAME}:(\\d+):(\\d+)`, 'g');

/** Makes stack traces name the project's own files and lines. The first one reads the map. */
export function mapStackTraces(): void {
  const { url } = import.meta;
  const source = lazy(() => {
    try {
      return { map: new SourceMap(JSON.parse(readFileSync(new URL(`${url}.map`), 'utf8'))) };
    } catch {
      // The server also runs without its map.
      return {};
    }
  });

  function original(frame: string, line: string, column: string): string {
    const entry = source().map?.findEntry(Number(line) - 1, Number(column) - 1);
    // For the bundler's own code, `findEntry` falls back on an earlier line.
    const isMapped = entry && 'originalSource' in entry && entry.generatedLine === Number(line) - 1;
    return isMapped && entry.originalSource
      ? `${entry.originalSource}:${entry.originalLine + 1}:${entry.originalColumn + 1}`
      : frame;
  }

  const format = Error.prepareStackTrace ?? plainTrace;
  Error.prepareStackTrace = (error, frames) => {
    const trace = format(error, frames);
    if (typeof trace !== 'string') return trace;
    return trace.replaceAll(`${url}:`, `${SCRIPT_NAME}:`).replace(FRAME, original);
  };
}

function plainTrace(error: Error, frames: NodeJS.CallSite[]): string {
  return [Error.prototype.toString.call(error), ...frames].join('\n    at ');
}
