import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { DiskLruCache, type DiskLruCacheOptions } from '../index.js';
import { keyOf } from './keys.js';
import type { Notices } from './notices.js';
import { expiredUpTo, latestTimeOf, merge, NOT_REVALIDATED, type Revalidation } from './revalidation.js';

const EPOCH = 'epoch';
const TAG = 'tag';
const REMEMBERED_TAGS = 10_000;

/**
 * The latest revalidation of each tag. The records have a cache of their own, so pages never evict them. Whenever one
 * must be dropped or may have been lost, the floor is raised past it, so nothing becomes fresh again.
 */
export class TagRecords {
  readonly #options: DiskLruCacheOptions;
  readonly #maxCount: number;
  readonly #notices: Notices;
  /** Keeps this process right while the folder is unwritable, and after it was deleted. */
  readonly #remembered = new LRUCache<string, Revalidation>({
    max: REMEMBERED_TAGS,
    dispose: (revalidation, _tag, reason) => {
      if (reason === 'evict' && this.#hasFailed) this.#notices.raiseFloor(latestTimeOf(revalidation));
    },
  });
  #hasFailed = false;
  #isPruning = false;
  #cache: Promise<DiskLruCache> | undefined;

  constructor(options: DiskLruCacheOptions, maxCount: number, notices: Notices) {
    this.#options = options;
    this.#maxCount = maxCount;
    this.#notices = notices;
  }

  async read(tag: string): Promise<Revalidation> {
    const [cache, key] = [await this.#open(), keyOf(TAG, tag)];
    if (!(await cache.has(key))) return this.#remembered.get(tag) ?? NOT_REVALIDATED;
    const stored = await cache.read(key);
    // One that is there but cannot be read may say anything.
    return stored ? this.#remember(tag, decode(stored)) : expiredUpTo(Date.now());
  }

  /** Gives whether other processes will know of it. */
  async add(tag: string, revalidation: Revalidation): Promise<boolean> {
    const known = this.#remember(tag, revalidation);
    const cache = await this.#open();
    const isStored = await mergeInto(cache, keyOf(TAG, tag), known);
    this.#hasFailed ||= !isStored;
    if (cache.count > this.#maxCount && !this.#isPruning) void this.#prune(cache);
    return isStored;
  }

  /** Changes when the records are deleted. An entry of another epoch may have been revalidated without trace. */
  async epoch(): Promise<string | undefined> {
    return (await (await this.#open()).info(EPOCH))?.metadata as string | undefined;
  }

  async ensureEpoch(): Promise<string | undefined> {
    const epoch = await this.epoch();
    if (epoch !== undefined) return epoch;
    await (await this.#open()).add(EPOCH, '', { metadata: randomUUID() });
    return this.epoch();
  }

  #remember(tag: string, revalidation: Revalidation): Revalidation {
    const merged = merge(this.#remembered.get(tag) ?? NOT_REVALIDATED, revalidation);
    this.#remembered.set(tag, merged);
    return merged;
  }

  /** Trades the older half of the records for a floor. */
  async #prune(cache: DiskLruCache): Promise<void> {
    this.#isPruning = true;
    try {
      const records: { key: string; time: number }[] = [];
      for await (const key of cache.keys({ prefix: TAG })) {
        records.push({ key, time: latestTimeOf(decode(await cache.read(key))) });
      }
      const excess = Math.max(0, records.length - this.#maxCount / 2);
      const oldest = records.sort((a, b) => a.time - b.time).slice(0, excess);
      const floor = oldest.at(-1)?.time;
      if (floor === undefined || !this.#notices.raiseFloor(Math.max(floor, 0))) return;
      // Look-ups that saw the old floor still need the records.
      await sleep(100, undefined, { ref: false });
      for (const { key } of oldest) {
        const taken = decode(await cache.take(key));
        // It may have been renewed meanwhile.
        if (latestTimeOf(taken) > floor && !(await mergeInto(cache, key, taken))) this.#notices.raiseFloor(Date.now());
      }
    } finally {
      this.#isPruning = false;
    }
  }

  #open(): Promise<DiskLruCache> {
    this.#cache ??= DiskLruCache.open({
      ...this.#options,
      keyFormat: 'any',
      maxSize: Infinity,
      maxFileCount: Infinity,
      onEvict: () => void this.#notices.raiseFloor(Date.now()),
      onError: (error) => {
        if (error.code === 'ERR_DAMAGED') this.#notices.raiseFloor(Date.now());
        this.#options.onError?.(error);
      },
    });
    return this.#cache;
  }
}

function mergeInto(cache: DiskLruCache, key: string, revalidation: Revalidation): Promise<boolean> {
  return cache.update(key, (old) => JSON.stringify(merge(decode(old), revalidation)));
}

function decode(stored: Buffer | undefined): Revalidation {
  if (!stored) return NOT_REVALIDATED;
  try {
    return { ...NOT_REVALIDATED, ...JSON.parse(stored.toString()) };
  } catch {
    return expiredUpTo(Date.now());
  }
}
