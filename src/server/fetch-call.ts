import { isIP } from 'node:net';
import { types } from 'node:util';

/**
 * What `fetch` takes, and who is calling.
 *
 * @example
 * await api.fetch('/books', { headers: { 'x-api-key': key }, clientAddress: '203.0.113.7' });
 */
export interface FetchInit extends RequestInit {
  /**
   * The IP address of the peer, for `req.ip` and for limits by address.
   *
   * @example
   * Deno.serve((request, { remoteAddr }) => api.fetch(request, { clientAddress: remoteAddr.hostname }));
   */
  clientAddress?: string | undefined;
}

export interface Fetch {
  /** As the handler of Next.js, Bun or Deno, whose own second argument is ignored. */
  (request: Request, hostContext: object): Promise<Response>;
  (input: string | URL | Request, init?: FetchInit): Promise<Response>;
}

/** The arguments of `api.fetch`, as they were when it was called. */
export interface Call {
  readonly request: Request;
  readonly signal: AbortSignal;
  readonly clientAddress: string | undefined;
  /** A body that was given whole. A Request's stream of it would wait on a test's fake timers. */
  readonly bytes: Buffer | undefined;
  /** Of that or of a Blob, which a Request does not tell. */
  readonly bodyLength: number | undefined;
  /** Whether the body came in `init`, and not in a Request, which may be a host's. */
  readonly ownsBody: boolean;
  /** Held, because it may be what passes an abort on to `signal`. */
  readonly input: unknown;
}

const ORIGIN = 'http://localhost';

export function callOf(input: string | URL | Request, init?: FetchInit | null): Call {
  // Only these are read, since the object may be a host's own.
  const { method, headers, body, signal, clientAddress } = init ?? {};
  if (clientAddress !== undefined && !(typeof clientAddress === 'string' && isIP(clientAddress))) {
    throw new TypeError('clientAddress must be an IP address, such as "203.0.113.7"');
  }
  // Never given to `new Request`, which refuses one of another realm, and the proxy of Next.js.
  const given = typeof input === 'object' && 'method' in input ? input : undefined;
  const ownsBody = body !== undefined && body !== null;
  if (given?.bodyUsed && !ownsBody) throw new TypeError('The body of this Request has been read');
  const request =
    given && !method && !headers && !ownsBody
      ? given
      : new Request(new URL(given?.url ?? String(input), ORIGIN), {
          method: method ?? given?.method ?? 'GET',
          headers: headers ?? given?.headers ?? {},
          body: body ?? given?.body ?? null,
          duplex: 'half',
        } as RequestInit);
  const bytes = bytesOf(body);
  return {
    request,
    signal: signal === null ? new AbortController().signal : (signal ?? (given ?? request).signal),
    clientAddress,
    bytes,
    bodyLength: bytes?.length ?? (body as Partial<Blob> | null | undefined)?.size,
    ownsBody,
    input,
  };
}

function bytesOf(body: unknown): Buffer | undefined {
  if (typeof body === 'string' || body instanceof URLSearchParams) return Buffer.from(String(body));
  if (types.isArrayBuffer(body)) return Buffer.from(new Uint8Array(body));
  if (!ArrayBuffer.isView(body)) return undefined;
  return Buffer.from(new Uint8Array(body.buffer, body.byteOffset, body.byteLength));
}
