// PING is answered by a server that is full or read-only, or that denies this user a command. So the
// probe runs each command that the scripts call, and the store is up only while all of them work.
import { hash } from 'node:crypto';
import type { Cluster, Redis } from 'ioredis';
import { messageOf } from '../../core/values.js';
import { AccessError } from '../remote/health.js';
import { SCRIPTS } from './scripts.js';

type Client = Redis | Cluster;

const CALL = /redis\.call\('(\w+)'/g;

/**
 * The arguments for each command that takes more or less than a key, in the order of the probe.
 * The first write must be one that takes memory, since a full server refuses no later one.
 */
const PROBE_ARGUMENTS: Record<string, string> = {
  TIME: '',
  HMGET: "key, 'field'",
  HSET: "key, 'field', ''",
  PEXPIREAT: 'key, 1',
  SET: "key, '', 'PX', 1000",
  PEXPIRE: 'key, 1000',
  DEL: 'key',
};

const READS = ['GET', 'HMGET', 'PTTL', 'TIME'];

/** How the versions of Redis say that a command is forbidden, or has been renamed away. */
const DENIALS = ['NOPERM', 'ACL failure', 'user executing the script', 'Unknown Redis command'];

/** Those of the scripts, and the two that the store also sends by themselves. */
const PROBED = new Set([
  ...Array.from(Object.values(SCRIPTS).join().matchAll(CALL), ([, name]) => String(name)),
  'SET',
  'DEL',
]);

/** What the Redis user must be allowed to run. */
export const COMMANDS = ['EVAL', 'EVALSHA', ...PROBED].sort();

const order = Object.keys(PROBE_ARGUMENTS);
const probeCalls = [...PROBED]
  .sort((a, b) => order.indexOf(a) - order.indexOf(b))
  .map((name) => `{ '${name}', ${PROBE_ARGUMENTS[name] ?? 'key'} }`);

/** KEYS: one to write and delete, and any more. Gives the commands that are denied. */
const PROBE = `
local key, denied = KEYS[1], {}
for _, call in ipairs({ ${probeCalls.join(', ')} }) do
  local result = redis.pcall(unpack(call))
  local fault = type(result) == 'table' and result.err
  if fault and (${DENIALS.map((text) => `fault:find('${text}')`).join(' or ')}) then
    table.insert(denied, call[1])
  elseif fault and not fault:find('WRONGTYPE') then
    return result
  end
end
return denied
`;

const PROBE_HASH = hash('sha1', PROBE);

export function isDenial(error: unknown): boolean {
  return DENIALS.some((text) => messageOf(error).includes(text));
}

/** Rejects unless every command works. An error in a script names no command, but this one does. */
export async function probe(client: Client, keys: readonly string[]): Promise<void> {
  const outcomes = await Promise.allSettled([
    client.eval(PROBE, keys.length, ...keys),
    client.evalsha(PROBE_HASH, keys.length, ...keys),
  ]);
  const denied = outcomes.flatMap((outcome) =>
    outcome.status === 'fulfilled' ? (outcome.value as string[]) : deniedBy(outcome.reason),
  );
  if (denied.length > 0) throw denialOf(denied);
}

/** The error, or one that names the command in the same way as the probe. */
export function named(error: unknown): unknown {
  const name = /^NOPERM .* run the '([^']+)' command/.exec(messageOf(error))?.[1];
  return name ? denialOf([name.toUpperCase().replace('|', ' ')]) : error;
}

function deniedBy(error: unknown): string[] {
  const message = messageOf(error);
  if (message.startsWith('NOSCRIPT')) return [];
  const name = /^(?:NOPERM .* run the|ERR unknown command) ['`](\w+)/.exec(message)?.[1];
  if (name) return [name.toUpperCase()];
  throw error;
}

function denialOf(commands: readonly string[]): AccessError {
  const names = [...new Set(commands)].sort().join(', ');
  return new AccessError(`Redis does not let this user run ${names}`);
}

/** A fault of certain keys, which the probe's own key does not have. */
export function isFaultOfKeys(error: unknown): boolean {
  return /WRONGTYPE |^NOPERM .* access /.test(messageOf(error));
}

/** The script with its writes left out: it meets the faults of its keys, and changes nothing. */
export function withoutWrites(script: string): string {
  const harmless = script.replace(CALL, (call, name) =>
    READS.includes(name) ? call : `skip('${name}'`,
  );
  return `local function skip() end ${harmless}`;
}
