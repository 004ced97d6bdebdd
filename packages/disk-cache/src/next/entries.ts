import { randomUUID } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { LRUCache } from 'lru-cache';
import { checkSettings } from '../cache/settings.js';
import { DiskLruCache } from '../index.js';
import { describe, invalidArgument } from '../platform/errors.js';
import { type Freshness, freshnessOf } from './revalidation.js';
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

export interface Found<Content> {
  readonly entry: Entry<Content>;
  readonly freshness: Freshness;
}

interface Stored<Content> extends Entry<Content> {
  /** Also the entry's metadata, which tells without a read whether a decoded copy is current. */
  readonly version: string;
  readonly epoch: string;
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

  /** `moreTags` are those that apply to this reader. */
  async read(key: string, moreTags: readonly string[] = []): Promise<Found<Content> | undefined> {
    const cache = await this.#open();
    const known = this.#decoded.get(key);
    const isCurrent = known && known.version === (await cache.info(key))?.metadata;
    const entry = isCurrent ? known : this.#decode(key, await cache.read(key));
    // If the clock was set back, a revalidation would seem to have come before the render.
    if (!entry || entry.startedAt > Date.now()) return undefined;
    const { revalidation, epoch } = await this.tags.lookUp([...entry.tags, ...moreTags]);
    return entry.epoch === epoch ? { entry, freshness: freshnessOf(entry.startedAt, revalidation) } : undefined;
  }

  async write(key: string, entry: Entry<Content>): Promise<void> {
    const cache = await this.#open();
    const { revalidation } = await this.tags.lookUp(entry.tags);
    // It would never be served, and a newer render may have finished first.
    if (freshnessOf(entry.startedAt, revalidation) === 'expired') return;
    const [version, epoch] = [randomUUID(), await this.tags.ensureEpoch()];
    if (epoch === undefined) await cache.remove(key);
    else await cache.set(key, serialize({ ...entry, version, epoch }), { metadata: version });
  }

  #decode(key: string, bytes: Buffer | undefined): Stored<Content> | undefined {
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
