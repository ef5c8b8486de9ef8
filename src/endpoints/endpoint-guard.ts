import type { Exchange } from '../core/http/exchange.js';

/** Throws the refusal unless a security scheme lets the caller in. */
export type EndpointGuard = (exchange: Exchange) => Promise<void> | undefined;
