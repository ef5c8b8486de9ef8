import { randomUUID } from 'node:crypto';
import { mkdir, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import type { Exchange } from '../../core/http/exchange.js';
import type { Runtime } from '../../core/http/runtime.js';
import type { RequestSettings } from '../options.js';
import { type Chunks, limited } from './receive/stream.js';

/** Where uploads wait on disk while their request lasts. */
export class TemporaryFiles {
  readonly #paths = new Set<string>();

  constructor(
    private readonly runtime: Runtime,
    private readonly limits: RequestSettings['uploads'],
  ) {
    // The process may end right after `close`, before the last requests' files have gone.
    runtime.closers.push(() => Promise.all([...this.#paths].map((path) => this.#remove(path))));
  }

  /** Writes a file that lasts as long as the exchange does. */
  async save(
    exchange: Exchange,
    content: Chunks,
    maxFileSize = this.limits.maxFileSize,
  ): Promise<{ path: string; size: number }> {
    const { directory } = this.limits;
    const path = resolve(directory ?? tmpdir(), `specwire-upload-${randomUUID()}`);
    if (directory) await mkdir(directory, { recursive: true });
    this.#paths.add(path);
    try {
      await writeFile(path, limited(content, maxFileSize, 'A file'), { flag: 'wx', mode: 0o600 });
      return { path, size: (await stat(path)).size };
    } finally {
      // Only now, or a request that has timed out would be cleaned up before its file is there.
      exchange.onFinish(() => void this.#remove(path));
    }
  }

  /** Never rejects. A file that a handler has moved away is no fault. */
  async #remove(path: string): Promise<void> {
    await rm(path, { force: true }).catch((err) =>
      this.runtime.logger.warn({ err }, 'An uploaded file could not be removed'),
    );
    this.#paths.delete(path);
  }
}
