import type { Cluster, Redis } from 'ioredis';
import { BATCH_SCRIPT } from './batch.js';
import { named } from './probe.js';
import { SCRIPTS } from './scripts.js';
import { nameServer } from './server-name.js';

interface ClientError extends NodeJS.ErrnoException {
  command?: { name: string };
  /** Why a Cluster could not be reached. */
  lastNodeError?: ClientError;
}

/** Holds the ioredis client of the moment, and knows why it is not connected. */
export class Link {
  /** Told when the socket closes, since the server that answers next may have lost writes. */
  onLoss: ((error: unknown) => void) | undefined;
  onWarning: ((message: string) => void) | undefined;
  /** The host that was given, from which a whole Cluster may have been found. */
  readonly #entry: string | undefined;
  #lastError: unknown;
  #isClosed = false;
  #hasWarnedOfSelect = false;

  constructor(public client: Redis | Cluster) {
    this.#entry = client.isCluster ? undefined : (client as Redis).options.host;
    this.#adopt(client);
  }

  /** Resolves when the attempt has ended, in whichever way. */
  async connect(): Promise<void> {
    await this.client.connect().catch(() => {});
  }

  async replace(client: Redis | Cluster): Promise<void> {
    if (this.#isClosed) throw this.#whyAway();
    const old = this.client;
    this.client = client;
    this.#lastError = undefined;
    old.disconnect();
    this.#adopt(client);
    await this.connect();
  }

  close(): void {
    this.#isClosed = true;
    this.onLoss = undefined;
    this.client.disconnect();
  }

  /** The client, if it is connected. */
  ready(): Redis | Cluster {
    if (this.client.status !== 'ready') throw this.#whyAway();
    return this.client;
  }

  #adopt(client: Redis | Cluster): void {
    for (const [name, lua] of Object.entries({ ...SCRIPTS, batch: BATCH_SCRIPT })) {
      client.defineCommand(`specwire_${name}`, { lua });
    }
    const on = <T>(event: string, listener: (value: T) => void) =>
      client.on(event, (value: T) => client === this.client && listener(value));
    on('error', (error: ClientError) => this.#note(error.lastNodeError ?? error));
    on('ready', () => {
      this.#lastError = undefined;
    });
    on('close', () => this.onLoss?.(this.#whyAway()));
    on('+node', (node: Redis) => nameServer(node, this.#entry));
  }

  #note(error: ClientError): void {
    if (error.command?.name === 'select') {
      // ioredis goes on without a word.
      const message = `Redis refused SELECT, so database 0 is used: ${error.message}`;
      if (!this.#hasWarnedOfSelect) this.onWarning?.(message);
      this.#hasWarnedOfSelect = true;
      return;
    }
    // With several addresses tried, the error has a code and no message.
    this.#lastError = error.message ? named(error) : new Error(error.code);
  }

  #whyAway(): unknown {
    return this.#lastError ?? new Error('The connection to Redis is closed');
  }
}
