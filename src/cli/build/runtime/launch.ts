// The only code in `server.mjs` that Node parses at each start, so it imports nothing of specwire's.
import { createRequire } from 'node:module';

// To import one of Node's modules would also load its lazy members.
const load = createRequire(import.meta.url);

export const CODE_CACHE_FILE = 'server.mjs.cache';

/** The bundle's name in a code cache. Node 20 shows it in stack traces, so it is no path. */
export const SCRIPT_NAME = 'server.mjs';

const CHECKSUM_LENGTH = 4;

/**
 * What stands in a code cache between its checksum and its bytecode. V8 itself compares only its
 * version, its flags and the length of the source, so it would run old code for an edited server.
 * To compare the whole source is exact, and quicker than to hash it.
 */
export function cacheKeyOf(code: string): Buffer {
  const { version, versions, platform, arch } = process;
  return Buffer.from(`${version} ${versions.v8} ${platform} ${arch} ${code.length}\n${code}`);
}

/** V8 does not look for damage in bytecode, and would crash on it. */
export function checksumOf(bytecode: Buffer): Buffer {
  const { crc32 }: typeof import('node:zlib') = load('node:zlib');
  const checksum = Buffer.alloc(CHECKSUM_LENGTH);
  checksum.writeUInt32LE(crc32(bytecode));
  return checksum;
}

/**
 * Runs the bundle, which is the text of a function. Node takes a code cache for a script, but not
 * for a module. So the function is given what only a module has: `import.meta` and its imports.
 */
export function launch(code: string, externals: object, contents: unknown): unknown {
  const { Script, constants }: typeof import('node:vm') = load('node:vm');
  const script = new Script(code, {
    cachedData: readBytecode(code),
    // For an `import()` in code that a package makes at run time, which starts from `filename`.
    filename: import.meta.url,
    importModuleDynamically: constants.USE_MAIN_CONTEXT_DEFAULT_LOADER,
  });
  const importModule = (name: string, options?: ImportCallOptions) => import(name, options);
  return script.runInThisContext()(import.meta, externals, contents, load, importModule);
}

function readBytecode(code: string): Buffer | undefined {
  const { readFileSync }: typeof import('node:fs') = load('node:fs');
  try {
    const cache = readFileSync(new URL(CODE_CACHE_FILE, import.meta.url));
    const key = cacheKeyOf(code);
    const bytecode = cache.subarray(CHECKSUM_LENGTH + key.length);
    const isSound =
      key.equals(cache.subarray(CHECKSUM_LENGTH, CHECKSUM_LENGTH + key.length)) &&
      checksumOf(bytecode).equals(cache.subarray(0, CHECKSUM_LENGTH));
    return isSound ? bytecode : undefined;
  } catch {
    // The server also runs without its cache.
    return undefined;
  }
}
