import { messageOf } from '../../core/values.js';
import { checkSize, type DataFile, FileError, parseDataFile } from '../../files/index.js';
import type { SpecSettings } from '../options.js';

const TIMEOUT_SECONDS = 10;
const MAX_REDIRECTS = 5;

export type Allowed = SpecSettings['remoteRefs'];

/** A file, and where it turned out to be. */
export interface LoadedFile extends DataFile {
  readonly location: string;
}

export function isRemote(url: string): boolean {
  return /^https?:\/\//i.test(url);
}

/** Without the credentials and the query, which may hold a token. */
export function remoteName(url: string): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname;
}

export function refusal(url: string, allowed: Allowed): FileError | undefined {
  if (isRemote(url) && isAllowed(new URL(url), allowed)) return undefined;
  const advice = 'Save a copy beside the document, or allow the URL in the remoteRefs option.';
  return new FileError('remote_reference', `it is not fetched over the network. ${advice}`);
}

function isAllowed(url: URL, allowed: Allowed): boolean {
  if (typeof allowed === 'boolean') return allowed;
  return allowed.some(
    ({ origin, pathname }) =>
      url.origin === origin && `${url.pathname}/`.startsWith(pathname.replace(/\/?$/, '/')),
  );
}

export async function fetchFile(url: string, allowed: Allowed): Promise<LoadedFile | FileError> {
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  try {
    let location = url;
    // Redirects are followed by hand, so that each address has to be allowed.
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await fetch(location, { signal, redirect: 'manual' });
      if (response.ok) {
        return { ...parseDataFile(await bodyOf(response), remoteName(location)), location };
      }
      await response.body?.cancel();
      const next = response.status < 400 && response.headers.get('location');
      if (!next) return new FileError('unreadable_file', `the server answered ${response.status}.`);
      location = new URL(next, location).href;
      if (refusal(location, allowed)) {
        const message = `it redirects to ${remoteName(location)}, which remoteRefs does not allow.`;
        return new FileError('remote_reference', message);
      }
    }
    return new FileError('limit_exceeded', `it redirects more than ${MAX_REDIRECTS} times.`);
  } catch (error) {
    if (error instanceof FileError) return error;
    const cause = signal.aborted
      ? `no answer within ${TIMEOUT_SECONDS} s`
      : messageOf((error as Error).cause ?? error).replaceAll(url, remoteName(url));
    return new FileError('unreadable_file', `it could not be fetched: ${cause}.`);
  }
}

async function bodyOf({ body }: Response): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    checkSize(size);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
