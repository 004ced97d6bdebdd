import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { checkMode, findDirectory } from '../cache/settings.js';
import { LarderError } from '../index.js';
import { createReporter } from '../layers/reporter.js';
import { messageOf, systemCode } from '../platform/errors.js';
import { readSize } from '../platform/quantities.js';
import { type Notice, Notices } from './notices.js';
import { expiredUpTo, merge, NOT_REVALIDATED, type Revalidation, revalidatedAt } from './revalidation.js';
import { TagRecords } from './tag-records.js';
import { CONVERSION_ERROR } from './time.js';
import type { NextCacheOptions } from './types.js';

const FOLDER = 'next-tags';
/** A notice of this age was left by a process that died. */
const ABANDONED_AFTER = 2000;
/** The coarsest file times. Within this, a second change may leave a folder's time as it is. */
const FILE_TIME_STEP = 2000;
const VIEW_LIFETIME = 1000;
const [FEWEST_RECORDS, MOST_RECORDS, BYTES_PER_RECORD] = [2000, 200_000, 8192];

/** What was read since the notices last changed. */
interface View {
  readonly changedAt: number;
  readonly takenAt: number;
  readonly floor: Revalidation;
  readonly pending: readonly Notice[];
  readonly records: Map<string, Revalidation>;
  epoch?: string | undefined;
}

/** The revalidations of all servers on a folder. Each comes with a notice, so one look tells whether any is new. */
export class Tags {
  readonly #notices: Notices;
  readonly #records: TagRecords;
  #view: View | undefined;
  #lastRescue = 0;

  constructor(options: NextCacheOptions) {
    const { durability, mode, strict, maxSize = '256MiB' } = options;
    const directory = folderFor(options);
    const onError = createReporter(options.onError);
    this.#notices = new Notices(directory, checkMode(mode), (cause) => {
      const code = ['ENOSPC', 'EDQUOT'].includes(systemCode(cause) ?? '') ? 'ERR_DISK_FULL' : 'ERR_DISK';
      onError(new LarderError(code, `Revalidations cannot be shared: ${messageOf(cause)}`, { cause }));
    });
    const maxCount = Math.min(Math.max(readSize(maxSize) / BYTES_PER_RECORD || 0, FEWEST_RECORDS), MOST_RECORDS);
    this.#records = new TagRecords({ directory, durability, mode, strict, onError }, maxCount, this.#notices);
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

  /** Expires what began no later than `time`, which lies in the past. */
  async expireUpTo(tag: string, time: number): Promise<void> {
    // The notice only tells the others to look again.
    await this.#record([tag], expiredUpTo(time), this.#notices.post([], undefined));
  }

  /** The earliest time that any process has given for `name`, as far as the records go back. */
  async earliest(name: string, time: number): Promise<number> {
    const first = await this.#records.read(name);
    if (first !== NOT_REVALIDATED) return Math.min(time, first.expired);
    await this.#records.add(name, expiredUpTo(time));
    return time;
  }

  async hasRecord(tag: string): Promise<boolean> {
    return (await this.#records.read(tag)) !== NOT_REVALIDATED;
  }

  /** All that has been done to any of the tags, and the epoch of the records that say so. */
  async lookUp(tags: readonly string[]): Promise<{ revalidation: Revalidation; epoch: string | undefined }> {
    // Notices come first: one that is gone by now is among the records.
    const view = this.#currentView();
    let revalidation = view.floor;
    for (const notice of view.pending) {
      if (!notice.tags) revalidation = merge(revalidation, expiredUpTo(notice.time));
      else if (notice.tags.some((tag) => tags.includes(tag))) {
        revalidation = merge(revalidation, revalidatedAt(notice.time, notice.durations));
      }
    }
    for (const tag of tags) {
      const record = view.records.get(tag) ?? (await this.#records.read(tag));
      view.records.set(tag, record);
      if (record !== NOT_REVALIDATED) revalidation = merge(revalidation, record);
    }
    view.epoch ??= await this.#records.epoch();
    if (view.pending.length > 0) await this.#rescue(view.pending);
    return { revalidation, epoch: view.epoch };
  }

  ensureEpoch(): Promise<string | undefined> {
    return this.#records.ensureEpoch();
  }

  #currentView(): View {
    const [now, changedAt, last] = [Date.now(), this.#notices.changedAt(), this.#view];
    if (last?.changedAt === changedAt && Math.abs(now - last.takenAt) < VIEW_LIFETIME) return last;
    const { floor, pending } = this.#notices.read();
    const view = { changedAt, takenAt: now, floor: expiredUpTo(floor), pending, records: new Map() };
    this.#view = now - changedAt > FILE_TIME_STEP ? view : undefined;
    return view;
  }

  #settle(notice: Notice): Promise<void> {
    return this.#record(notice.tags, revalidatedAt(notice.time, notice.durations), notice);
  }

  async #record(tags: string[] | undefined, revalidation: Revalidation, notice: Notice): Promise<void> {
    const writes = tags?.map((tag) => this.#records.add(tag, revalidation)) ?? [false];
    // The folder may be unwritable, and then does not show the change.
    this.#view = undefined;
    if ((await Promise.all(writes)).includes(false)) this.#notices.replaceWithFloor(notice, Date.now());
    else this.#notices.withdraw(notice.name);
  }

  /** Tries only now and then, since an unwritable folder keeps its notices. */
  async #rescue(pending: readonly Notice[]): Promise<void> {
    const limit = Date.now() - ABANDONED_AFTER;
    const abandoned = pending.filter(({ time }) => time < limit);
    if (abandoned.length === 0 || this.#lastRescue > limit) return;
    this.#lastRescue = Date.now();
    for (const notice of abandoned) await this.#settle(notice);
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
