import type { Runtime } from '../../core/http/runtime.js';
import { digest, keyPart } from '../keys.js';
import type { CacheSlot, Charge } from '../store.js';

/** Live counts are lost if a key changes, so this goes up only together with a migration. */
const FORMAT = 'v1';

/** Names the keys in a shared store: prefix, API, format and then the kind of data. */
export class KeySpace {
  readonly root: string;

  constructor(
    private readonly runtime: Runtime,
    prefix: string,
  ) {
    this.root = `${prefix.replace(/([^:])$/, '$1:')}${keyPart(runtime.name)}:${FORMAT}`;
  }

  charge(charge: Charge): Charge {
    return { ...charge, budget: `${this.root}:${charge.budget}`, client: keyPart(charge.client) };
  }

  /** A reply belongs to one document. A tag does not, so a write reaches across a rollout. */
  slot({ key, tags, lifetime }: CacheSlot): CacheSlot {
    const owned = JSON.stringify([this.runtime.document.fingerprint(), key]);
    return { key: `${this.root}:cache:${digest(owned)}`, tags: this.tags(tags), lifetime };
  }

  /** A record does not belong to one document either, so a retry may cross a rollout. */
  record(key: string): string {
    return `${this.root}:${key}`;
  }

  tags(tags: readonly string[]): string[] {
    return tags.map((tag) => `${this.root}:tag:${digest(tag)}`);
  }
}
