import { execFileSync } from 'node:child_process';
import zlib from 'node:zlib';
import { mayEvaluateImport } from './dynamic-imports.js';
import { cacheKeyOf, checksumOf, SCRIPT_NAME } from './runtime/launch.js';

/** V8 records its flags in the cache, so the one that compiles every function is set back first. */
const COMPILE = `
const { setFlagsFromString } = require('node:v8');
const code = require('node:fs').readFileSync(0, 'utf8');
setFlagsFromString('--no-lazy');
const script = new (require('node:vm').Script)(code, { filename: '${SCRIPT_NAME}' });
setFlagsFromString('--lazy');
process.stdout.write(script.createCachedData());`;

/** Before Node 24, code that a cached script evaluates may be unable to import. */
export function canCache(code: string): boolean {
  const isRecent = Number.parseInt(process.versions.node, 10) >= 24;
  return 'crc32' in zlib && (isRecent || !mayEvaluateImport(code));
}

/**
 * The bundle as V8's bytecode. It is compiled and never run, so it holds no value but those in its
 * text. That happens in a process without the builder's variables and flags, and with a fixed
 * seed, so that each build of one project gives the same bytes.
 */
export function codeCacheOf(code: string): Buffer {
  const bytecode = execFileSync(process.execPath, ['--random-seed=1', '--eval', COMPILE], {
    input: code,
    // Some installations of Node need it in order to start.
    env: { LD_LIBRARY_PATH: process.env.LD_LIBRARY_PATH },
    maxBuffer: Number.POSITIVE_INFINITY,
  });
  return Buffer.concat([checksumOf(bytecode), cacheKeyOf(code), bytecode]);
}
