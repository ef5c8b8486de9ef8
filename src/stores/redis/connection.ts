import type { Cluster, Redis } from 'ioredis';
import { nextTurn } from '../../core/time/real-timers.js';
import { messageOf } from '../../core/values.js';
import type { RedisClient } from '../options.js';
import type { Reconnectable } from '../remote/on-demand.js';
import { type Argument, Batch, isBatched } from './batch.js';
import { openClusterOf } from './client.js';
import { countMasters, ProbeKeys } from './cluster.js';
import { Link } from './link.js';
import { isDenial, isFaultOfKeys, probe, withoutWrites } from './probe.js';
import { SCRIPTS, type ScriptName } from './scripts.js';

type Command = (...args: Argument[]) => Promise<unknown>;

/** One server, a Sentinel's master or a Cluster, behind the few calls that the store makes. */
export class Connection implements Reconnectable {
  readonly link: Link;
  /** Whether a command may name only keys of one slot, as on any server in cluster mode. */
  hasSlots: boolean;
  readonly #probeKeys: ProbeKeys;
  readonly #batch = new Batch({
    run: (script, keys, args) => this.#send(script, keys, args),
    refuse: (error, { script, keys, args }) => this.#refused(error, SCRIPTS[script], keys, args),
  });
  #isGathering = false;
  #hidesShards = false;
  /** Repeats, without its effects, a call that failed for its keys. */
  #repeatFailedCall: (() => Promise<unknown>) | undefined;
  #diagnosis: Promise<void> | undefined;

  constructor(client: Redis | Cluster, probeKey: string) {
    this.link = new Link(client);
    this.hasSlots = client.isCluster;
    this.#probeKeys = new ProbeKeys(probeKey);
  }

  /** Tries twice, since Lambda may freeze a process in its boot. The client then goes on by itself. */
  async open(): Promise<void> {
    await this.link.connect();
    await this.ping().catch(async () => {
      await this.reconnect();
      await this.ping();
    });
  }

  reconnect(): Promise<void> {
    return this.link.replace((this.link.client as RedisClient).duplicate() as Redis | Cluster);
  }

  connectOnDemand(onClose: () => void): void {
    this.link.onLoss = () => {
      // An attempt in the background could be frozen halfway, and would time out at the thaw.
      this.link.client.disconnect();
      onClose();
    };
  }

  async touch(): Promise<unknown> {
    const client = this.link.ready();
    const keys = await this.#probeKeys.ofEachMaster(client);
    return Promise.all(keys.map((key) => client.eval('return 1', 1, key)));
  }

  close(): void {
    this.#batch.send();
    this.link.close();
  }

  /** With `Buffer`, the answer's text comes as bytes. */
  run<T>(script: ScriptName | `${ScriptName}Buffer`, keys: readonly string[], ...args: Argument[]) {
    this.#gatherWrites();
    if (!this.hasSlots && isBatched(script, keys)) {
      return this.#batch.add(script, keys, args) as Promise<T>;
    }
    return this.#send(script, keys, args).catch((error) =>
      this.#refused(error, SCRIPTS[script.replace(/Buffer$/, '') as ScriptName], keys, args),
    ) as Promise<T>;
  }

  set(key: string, value: Buffer, lifetime: number): Promise<unknown> {
    this.#gatherWrites();
    return this.link.client
      .set(key, value, 'PX', lifetime)
      .catch((error) => this.#refused(error, '', [key], []));
  }

  delete(keys: readonly string[]): Promise<unknown> {
    this.#gatherWrites();
    // What was asked for before a deletion must not come after it.
    this.#batch.send();
    return this.link.client.del(...keys).catch((error) => this.#refused(error, '', keys, []));
  }

  /** Keys in groups that one command may name: where there are slots, each goes alone. */
  keyGroups(keys: readonly string[]): (readonly string[])[] {
    return this.hasSlots ? keys.map((key) => [key]) : [keys];
  }

  /** Rejects unless all that the store sends would work. It also learns what kind the server is. */
  async ping(): Promise<void> {
    const client = this.link.ready();
    if (client.isCluster) {
      const keys = await this.#probeKeys.ofEachMaster(client);
      await Promise.all(keys.map((key) => probe(client, [key])));
    } else if (!(await this.#servesEveryKey(client as Redis))) {
      const cluster = await openClusterOf(client as Redis);
      this.hasSlots = true;
      if (this.link.client === client) await this.link.replace(cluster);
      return this.ping();
    }
    await this.#repeatFailedCall?.().catch((error) => {
      if (isFaultOfKeys(error)) throw error;
    });
    this.#repeatFailedCall = undefined;
  }

  /**
   * A server in cluster mode that has every slot needs no Cluster client, and is better off
   * without: behind a proxy or a mapped port, the address that it gives for itself leads nowhere.
   */
  async #servesEveryKey(node: Redis): Promise<boolean> {
    try {
      await probe(node, this.hasSlots ? [this.#probeKeys.own] : this.#probeKeys.acrossSlots());
    } catch (error) {
      const message = messageOf(error);
      if (message.startsWith('MOVED')) return false;
      if (this.hasSlots || !message.includes('CROSSSLOT')) throw error;
      this.hasSlots = true;
      return this.#servesEveryKey(node);
    }
    if (!this.hasSlots || this.#hidesShards) return true;
    const masters = await countMasters(node);
    this.#hidesShards = masters === undefined;
    return (masters ?? 1) <= 1;
  }

  async #refused(error: unknown, script: string, keys: readonly string[], args: Argument[]) {
    if (isFaultOfKeys(error)) {
      this.#repeatFailedCall = () =>
        this.link.client.eval(withoutWrites(script), keys.length, ...keys, ...args);
    } else if (isDenial(error)) {
      this.#diagnosis ??= this.ping().finally(() => {
        this.#diagnosis = undefined;
      });
      await this.#diagnosis;
    }
    throw error;
  }

  #send(script: string, keys: readonly string[], args: Argument[]): Promise<unknown> {
    const commands = this.link.client as unknown as Record<string, Command>;
    return (commands[`specwire_${script}`] as Command)(keys.length, ...keys, ...args);
  }

  /** The commands of one turn of the event loop leave in one system call for each server. */
  #gatherWrites(): void {
    if (this.#isGathering) return;
    this.#isGathering = true;
    const { client } = this.link;
    const servers = client.isCluster ? (client as Cluster).nodes('master') : [client as Redis];
    // A server that has not been connected to has no stream.
    const streams = servers.flatMap(({ stream }) => stream ?? []);
    for (const stream of streams) stream.cork();
    nextTurn(() => {
      this.#isGathering = false;
      this.#batch.send();
      for (const stream of streams) stream.uncork();
    });
  }
}
