import { buffer } from 'node:stream/consumers';
import { Build } from './build.js';
import { Entries } from './entries.js';
import { earliestStart, noteFill } from './fills.js';
import { hashedKeyOf } from './keys.js';
import { toNextTime, toWallTime } from './time.js';
import type { NextCacheOptions, NextUseCacheEntry, NextUseCacheHandler } from './types.js';

interface Result extends Omit<NextUseCacheEntry, 'value' | 'tags'> {
  readonly bytes: Buffer;
}

/** Makes the object for `cacheHandlers` in next.config: the results of `'use cache'`. */
export function createUseCacheHandler(options: NextCacheOptions): NextUseCacheHandler {
  const entries = new Entries<Result>(options, 'createUseCacheHandler');
  const writes = new Map<string, Promise<void>>();
  // Next's key holds the function's arguments, which have no place in a listing.
  const nameOf = (key: string): string => hashedKeyOf('next-use-cache', `${Build.in().id}:${key}`);

  async function write(name: string, pendingEntry: Promise<NextUseCacheEntry>): Promise<void> {
    let entry: NextUseCacheEntry;
    let bytes: Buffer;
    let startedAt: number;
    try {
      entry = await pendingEntry;
      startedAt = earliestStart(entry.tags, toWallTime(entry.timestamp));
      noteFill(entry.tags, startedAt);
      bytes = await buffer(entry.value);
    } catch {
      // The function failed, and Next tells its caller.
      return;
    }
    const { tags, stale, revalidate, expire } = entry;
    // Next computes such a result anew for every request.
    if (expire === 0) return;
    const content = { bytes, stale, revalidate, expire, timestamp: toWallTime(entry.timestamp) };
    await entries.write(name, { content, tags, startedAt });
  }

  return {
    async get(key, softTags = []) {
      const name = nameOf(key);
      await writes.get(name);
      const found = await entries.read(name, softTags);
      if (!found || found.freshness === 'expired') return undefined;
      const { entry, freshness } = found;
      const { bytes, timestamp, stale, revalidate, expire } = entry.content;
      if (Date.now() > timestamp + expire * 1000) return undefined;
      return {
        value: streamOf(bytes),
        tags: [...entry.tags],
        timestamp: toNextTime(timestamp),
        stale,
        revalidate: freshness === 'stale' ? -1 : revalidate,
        expire,
      };
    },

    async set(key, pendingEntry) {
      const name = nameOf(key);
      const writing = write(name, pendingEntry);
      writes.set(name, writing);
      try {
        await writing;
      } finally {
        if (writes.get(name) === writing) writes.delete(name);
      }
    },

    // Every `get` looks at the shared tags.
    async refreshTags() {},

    async getExpiration(...tags) {
      const { expired } = (await entries.tags.lookUp(tags.flat())).revalidation;
      return expired < 0 ? 0 : toNextTime(expired);
    },

    updateTags: (tags, durations) => entries.tags.revalidate(tags, durations),
    expireTags: (...tags) => entries.tags.revalidate(tags, undefined),
  };
}

/** Of a copy, since the bytes are kept for the next reader. */
function streamOf(bytes: Buffer): ReadableStream<Uint8Array> {
  return new ReadableStream({
    start(controller) {
      controller.enqueue(new Uint8Array(bytes));
      controller.close();
    },
  });
}
