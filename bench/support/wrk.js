import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { scratch } from './processes.js';

/** Seconds of load that V8 gets to optimise a workload, on the core that also serves it. */
export const WARM_UP = 3;

/** Runs wrk on the second core, and throws if any answer had an unexpected kind of status. */
export async function load(url, workload, seconds) {
  const { method = 'GET', path, headers = {}, body, status = 200, lua = '' } = workload;
  const { connections = 32 } = workload;
  const script = join(scratch, 'request.lua');
  writeFileSync(
    script,
    `wrk.method = "${method}"\n${body ? `wrk.body = [==[${body}]==]` : ''}\n${lua}`,
  );
  const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const command = [
    '-c',
    '1',
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout',
    '30s',
    '-s',
    script,
  ];
  const { stdout } = await promisify(execFile)('taskset', [...command, ...flags, url + path]);
  const figure = (pattern) => Number(pattern.exec(stdout)?.[1] ?? 0);
  const requests = figure(/(\d+) requests in/);
  const refusals = figure(/Non-2xx or 3xx responses: (\d+)/);
  if (stdout.includes('Socket errors') || refusals !== (status < 400 ? 0 : requests)) {
    throw new Error(`Wrong answers under load:\n${stdout}`);
  }
  return { requests, perSecond: figure(/Requests\/sec:\s+([\d.]+)/) };
}
