import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { LRUCache } from 'lru-cache';
import { checkSettings } from '../cache/settings.js';
import { DiskLruCache } from '../index.js';
import { describe, invalidArgument } from '../platform/errors.js';
import { freshnessOf } from './revalidation.js';
import { Tags } from './tags.js';
import type { NextCacheOptions } from './types.js';

/** Bound on the decoded entries that are kept in memory, for each handler. */
export const MEMORY_SIZE = 16 * 2 ** 20;
/** An entry that is served from memory is read this often, so that the cache sees it in use. */
const REREAD_AFTER = 1000;

export interface Entry<Content> {
  readonly content: Content;
  readonly tags: readonly string[];
  /** When its render began. A revalidation from then on applies to it. */
  readonly startedAt: number;
}

interface Stored<Content> extends Entry<Content> {
  /** Also the entry's metadata, which tells without a read whether a decoded copy is current. */
  readonly version: string;
  readonly epoch: number;
}

/** What a handler keeps in the cache, which is opened at first use. */
export class Entries<Content> {
  readonly tags: Tags;
  readonly #options: NextCacheOptions;
  readonly #decoded = new LRUCache<string, Stored<Content>>({
    maxSize: MEMORY_SIZE,
    ttl: REREAD_AFTER,
    ttlResolution: 0,
  });
  #cache: Promise<DiskLruCache> | undefined;

  constructor(options: NextCacheOptions, call: string) {
    if (typeof options !== 'object' || options === null) {
      throw invalidArgument(`${call} needs options such as { directory, maxSize }, not ${describe(options)}.`);
    }
    this.#options = { ...options };
    // A mistake should stop the build, and not fail each request.
    checkSettings(this.#options, false);
    this.tags = new Tags(this.#options);
  }

  async read(key: string): Promise<Entry<Content> | undefined> {
    const entry = await this.#load(key);
    if (!entry || entry.epoch !== (await this.tags.epoch())) return undefined;
    // The clock was set back, so a revalidation would seem to have come before the render.
    return entry.startedAt <= Date.now() ? entry : undefined;
  }

  async write(key: string, entry: Entry<Content>): Promise<void> {
    const cache = await this.#open();
    // It would never be served, and a newer render may have finished first.
    if (freshnessOf(entry.startedAt, await this.tags.lookUp(entry.tags)) === 'expired') return;
    const [version, epoch] = [randomUUID(), await this.tags.ensureEpoch()];
    if (epoch === undefined) await cache.remove(key);
    else await cache.set(key, serialize({ ...entry, version, epoch }), { metadata: version });
  }

  async #load(key: string): Promise<Stored<Content> | undefined> {
    const cache = await this.#open();
    const known = this.#decoded.get(key);
    if (known && known.version === (await cache.info(key))?.metadata) return known;
    const bytes = await cache.read(key);
    if (!bytes) return undefined;
    try {
      const entry: Stored<Content> = deserialize(bytes);
      this.#decoded.set(key, entry, { size: bytes.length });
      return entry;
    } catch {
      // A later Node wrote it.
      return undefined;
    }
  }

  #open(): Promise<DiskLruCache> {
    this.#cache ??= DiskLruCache.open({ ...this.#options, keyFormat: 'any' });
    return this.#cache;
  }
}
