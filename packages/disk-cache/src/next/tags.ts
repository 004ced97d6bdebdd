import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { checkMode, findDirectory } from '../cache/settings.js';
import { DiskLruCache, LarderError } from '../index.js';
import { createReporter } from '../layers/reporter.js';
import { messageOf, systemCode } from '../platform/errors.js';
import { readSize } from '../platform/quantities.js';
import { keyOf } from './keys.js';
import { type Notice, Notices } from './notices.js';
import { expiredUpTo, latestTimeOf, merge, NOT_REVALIDATED, type Revalidation, revalidatedAt } from './revalidation.js';
import { CONVERSION_ERROR } from './time.js';
import type { NextCacheOptions } from './types.js';

const FOLDER = 'next-tags';
const EPOCH = 'epoch';
const TAG = 'tag';
/** A notice of this age was left by a process that died. */
const ABANDONED_AFTER = 2000;
const REMEMBERED_TAGS = 10_000;
const [FEWEST_RECORDS, MOST_RECORDS, BYTES_PER_RECORD] = [2000, 200_000, 8192];

/**
 * The revalidations of all servers. They have a cache of their own, so pages never evict them. Whenever one must be
 * dropped or may have been lost, the floor is raised past it, so nothing becomes fresh again.
 */
export class Tags {
  readonly #options: NextCacheOptions;
  readonly #folder: string | undefined;
  readonly #report: (error: LarderError) => void;
  readonly #notices: Notices;
  readonly #maxRecords: number;
  /** Keeps this process right while the folder is unwritable, and after it was deleted. */
  readonly #remembered = new LRUCache<string, Revalidation>({
    max: REMEMBERED_TAGS,
    dispose: (revalidation, _tag, reason) => {
      if (reason === 'evict' && this.#hasFailed) this.#ownFloor = Math.max(this.#ownFloor, latestTimeOf(revalidation));
    },
  });
  #ownFloor = -1;
  #hasFailed = false;
  #isPruning = false;
  #cache: Promise<DiskLruCache> | undefined;

  constructor(options: NextCacheOptions) {
    this.#options = options;
    this.#folder = folderFor(options);
    this.#report = createReporter(options.onError);
    this.#notices = new Notices(this.#folder, checkMode(options.mode), (cause) => {
      const code = systemCode(cause) === 'ENOSPC' ? 'ERR_DISK_FULL' : 'ERR_DISK';
      this.#report(new LarderError(code, `Revalidations cannot be shared: ${messageOf(cause)}`, { cause }));
    });
    const share = readSize(options.maxSize ?? '256MiB') / BYTES_PER_RECORD || 0;
    this.#maxRecords = Math.min(Math.max(share, FEWEST_RECORDS), MOST_RECORDS);
  }

  /** Holds for every process as soon as the call returns its promise. */
  async revalidate(tags: string[], durations: Notice['durations']): Promise<void> {
    if (tags.length === 0) return;
    const notice = this.#notices.post(tags, durations);
    // Timed after the notice is out, since a render that began before then may have used old entries.
    await this.#settle({ ...notice, time: Date.now() });
    // A render that follows must not seem to have begun at the same time.
    await sleep(CONVERSION_ERROR + 1);
  }

  /** Records one revalidation, without a notice. Gives whether other processes will know of it. */
  async record(tag: string, revalidation: Revalidation): Promise<boolean> {
    const known = this.#remember(tag, revalidation);
    const cache = await this.#open();
    const isStored = await update(cache, keyOf(TAG, tag), (old) => JSON.stringify(merge(decode(old), known)));
    this.#hasFailed ||= !isStored;
    if (cache.count > this.#maxRecords && !this.#isPruning) void this.#prune(cache);
    return isStored;
  }

  /** All that has been done to any of the tags. */
  async lookUp(tags: readonly string[]): Promise<Revalidation> {
    // Notices come first: one that is gone by now is among the records.
    const { floor, pending } = this.#notices.read();
    let result = expiredUpTo(Math.max(floor, this.#ownFloor));
    for (const notice of pending) {
      if (!notice.tags) result = merge(result, expiredUpTo(notice.time));
      else if (notice.tags.some((tag) => tags.includes(tag))) {
        result = merge(result, revalidatedAt(notice.time, notice.durations));
      }
      if (!this.#hasFailed && Date.now() - notice.time > ABANDONED_AFTER) await this.#settle(notice);
    }
    for (const tag of tags) {
      const revalidation = await this.recordOf(tag);
      if (revalidation) result = merge(result, revalidation);
    }
    return result;
  }

  async recordOf(tag: string): Promise<Revalidation | undefined> {
    const [cache, key] = [await this.#open(), keyOf(TAG, tag)];
    if (!(await cache.has(key))) return this.#remembered.get(tag);
    const stored = await cache.read(key);
    // One that is there but cannot be read may say anything.
    return stored ? this.#remember(tag, decode(stored)) : expiredUpTo(Date.now());
  }

  /** Changes when the records are deleted. An entry of another epoch may have been revalidated without trace. */
  async epoch(): Promise<number | undefined> {
    return (await (await this.#open()).info(EPOCH))?.createdAt;
  }

  async ensureEpoch(): Promise<number | undefined> {
    const epoch = await this.epoch();
    if (epoch !== undefined) return epoch;
    await update(await this.#open(), EPOCH, (old) => (old ? undefined : '1'));
    return this.epoch();
  }

  async #settle(notice: Notice): Promise<void> {
    const revalidation = revalidatedAt(notice.time, notice.durations);
    const stored = await Promise.all(notice.tags?.map((tag) => this.record(tag, revalidation)) ?? [false]);
    if (stored.includes(false)) this.#notices.raiseFloor(Date.now(), notice);
    else this.#notices.withdraw(notice.name);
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
      const oldest = records
        .sort((a, b) => a.time - b.time)
        .slice(0, Math.max(0, records.length - this.#maxRecords / 2));
      const floor = oldest.at(-1)?.time ?? -1;
      this.#notices.raiseFloor(floor);
      if (this.#notices.read().floor < floor) return;
      // Look-ups that saw the old floor still need the records.
      await sleep(100, undefined, { ref: false });
      for (const { key } of oldest) {
        const taken = decode(await take(cache, key));
        if (latestTimeOf(taken) <= floor) continue;
        const isBack = await update(cache, key, (old) => JSON.stringify(merge(decode(old), taken)));
        if (!isBack) this.#notices.raiseFloor(Date.now());
      }
    } finally {
      this.#isPruning = false;
    }
  }

  #open(): Promise<DiskLruCache> {
    const { durability, mode, strict } = this.#options;
    this.#cache ??= DiskLruCache.open({
      directory: this.#folder,
      durability,
      mode,
      strict,
      keyFormat: 'any',
      maxSize: Infinity,
      maxFileCount: Infinity,
      onEvict: () => this.#notices.raiseFloor(Date.now()),
      onError: (error) => {
        if (error.code === 'ERR_DAMAGED') this.#notices.raiseFloor(Date.now());
        this.#report(error);
      },
    });
    return this.#cache;
  }
}

function folderFor(options: NextCacheOptions): string | undefined {
  try {
    return join(findDirectory(options), FOLDER);
  } catch {
    // The cache of entries says what is wrong.
    return undefined;
  }
}

function decode(stored: Buffer | undefined): Revalidation {
  if (!stored) return NOT_REVALIDATED;
  try {
    return { ...NOT_REVALIDATED, ...JSON.parse(stored.toString()) };
  } catch {
    return expiredUpTo(Date.now());
  }
}

async function update(
  cache: DiskLruCache,
  key: string,
  change: (old?: Buffer) => string | undefined,
): Promise<boolean> {
  const value = change(await cache.read(key));
  return value !== undefined && cache.set(key, value);
}

async function take(cache: DiskLruCache, key: string): Promise<Buffer | undefined> {
  const value = await cache.read(key);
  await cache.remove(key);
  return value;
}
