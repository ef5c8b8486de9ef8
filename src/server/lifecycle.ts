import type { Server, ServerOptions } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Express } from 'express';
import type { Runtime } from '../core/http/runtime.js';
import { after } from '../core/time/real-timers.js';
import { endEventStreams, type Requests } from './event-streams.js';
import { callOf, type Fetch, type FetchInit } from './fetch-call.js';
import { Listener, type ListenerOptions } from './listener/index.js';
import { readTlsOptions } from './listener/tls.js';
import type { ServerSettings } from './options.js';

/** How long an upgraded connection gets, after the hooks, to finish its closing handshake. */
const UPGRADED_GRACE = 1000;
const CLOSED = 'This API is closed. Make a new one with createApi.';

export interface ListenOptions {
  /** Defaults to the `port` option. 0 takes any free one. */
  port?: number | undefined;
  /** Defaults to the `host` option. */
  host?: string | undefined;
}

interface Collaborators {
  app: Express;
  messageClasses: ServerOptions;
  inFlight: Requests & { drained(): Promise<void>; abandon(): number };
  announce(event: 'listening' | 'closing' | 'closed', server?: Server): void;
}

/** From the first `listen` to the end of `close`. */
export class Lifecycle {
  readonly #listeners: Promise<Listener>[] = [];
  readonly #options: ListenerOptions;
  #inProcess: Promise<typeof import('./in-process/fetch.js')> | undefined;
  #closing: Promise<void> | undefined;
  #isDrained = false;

  constructor(
    private readonly runtime: Runtime,
    private readonly settings: ServerSettings & { requestTimeout: number },
    private readonly parts: Collaborators,
  ) {
    const { https, requestTimeout } = settings;
    const tls = https ? readTlsOptions(https, runtime.faults) : undefined;
    const server = { ...tls, ...parts.messageClasses };
    this.#options = { server, isSecure: Boolean(tls), requestTimeout };
  }

  async listen(given: ListenOptions | number = {}): Promise<Server> {
    if (this.#closing) throw new Error(CLOSED);
    const { port = this.settings.port, host = this.settings.host } =
      typeof given === 'object' ? given : { port: given };
    const opening = Listener.open(this.parts.app, this.#options, { port, host });
    this.#listeners.push(opening);
    const { server } = await opening;
    for (const tell of this.runtime.onListening) tell(server);
    this.parts.announce('listening', server);
    return server;
  }

  /** It still answers during the drain, since a request in flight may be the caller. */
  readonly fetch: Fetch = async (input: string | URL | Request, init?: FetchInit) => {
    if (this.#isDrained) throw new Error(CLOSED);
    const call = callOf(input, init);
    this.#inProcess ??= import('./in-process/fetch.js');
    const { fetchFrom } = await this.#inProcess;
    return fetchFrom(this.parts.app, call, this.#options.server);
  };

  close(): Promise<void> {
    this.#closing ??= this.#shutDown();
    return this.#closing;
  }

  async #shutDown(): Promise<void> {
    const { runtime, settings, parts } = this;
    runtime.draining = true;
    parts.announce('closing');
    const listeners = (await Promise.allSettled(this.#listeners)).flatMap((opened) =>
      opened.status === 'fulfilled' ? opened.value : [],
    );
    if (settings.shutdownDelay && listeners.length > 0) await sleep(settings.shutdownDelay);

    // A call of `fetch` is not among the requests in flight until its code is loaded.
    await Promise.allSettled([this.#inProcess]);
    await this.#drain(listeners);
    this.#isDrained = true;
    await this.#runHooks(listeners);
    parts.announce('closed');
    await release(runtime);
  }

  async #drain(listeners: readonly Listener[]): Promise<void> {
    const { runtime, settings, parts } = this;
    const disconnected = Promise.all(listeners.map((listener) => listener.drain()));
    const stopEnding = endEventStreams(parts.inFlight);
    const drained = disconnected.then(() => parts.inFlight.drained());
    if (!(await within(settings.shutdownTimeout, drained))) {
      const requests = parts.inFlight.abandon();
      runtime.logger.warn({ requests }, 'shutdownTimeout has passed; cutting off what is left');
      for (const listener of listeners) listener.cutOff();
      await disconnected;
    }
    stopEnding();
  }

  /** Upgraded connections are still open, so that a hook can close them as their protocol asks. */
  async #runHooks(listeners: readonly Listener[]): Promise<void> {
    const { runtime, settings } = this;
    const cutUpgraded = () => {
      for (const listener of listeners) listener.cutOff();
    };
    // A hook may itself be waiting for them, as ws's `close` does.
    const timer = setTimeout(cutUpgraded, settings.shutdownTimeout / 2);
    for (const hook of settings.onShutdown) {
      if (await within(settings.shutdownTimeout, attempt(runtime, hook))) continue;
      runtime.logger.warn('An onShutdown hook did not end within shutdownTimeout');
    }
    const closed = Promise.all(listeners.map((listener) => listener.closed()));
    const stopWaiting = after(UPGRADED_GRACE, cutUpgraded);
    await closed;
    stopWaiting();
    clearTimeout(timer);
  }
}

/** Closes what the boot has opened, last first. */
export async function release(runtime: Runtime): Promise<void> {
  for (const close of runtime.closers.splice(0).reverse()) await attempt(runtime, close);
}

async function attempt({ logger }: Runtime, step: () => unknown): Promise<void> {
  try {
    await step();
  } catch (error) {
    logger.error({ err: error }, 'A step of the shutdown failed');
  }
}

function within(milliseconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    work.then(() => resolve(true)).finally(() => clearTimeout(timer));
  });
}
