import type { CacheIndex } from '../journal/cache-index.js';
import { type Snapshot, takeSnapshot } from '../journal/checkpoint.js';
import { Journal } from '../journal/journal.js';
import { dropRecord, type Entry, type JournalRecord, twice } from '../journal/records.js';
import type { Clock } from '../platform/clock.js';
import type { Disk } from '../platform/disk.js';
import { LarderError, quote } from '../platform/errors.js';
import type { Generation, ValueFileKind } from '../platform/layout.js';
import { Pacer } from '../platform/pacer.js';
import { BlobReader } from '../values/blob-reader.js';
import { Leases } from '../values/leases.js';
import { SegmentFiles } from '../values/segment-files.js';
import { OwedRemovals } from './owed-removals.js';
import { RecentReads } from './recent-reads.js';
import type { Eviction, Reporter } from './reporter.js';

/** How many records go into one append, and so into one slice of the event loop. */
export const MAX_BATCH = 256;
const REST_DELAY = 1000;
/** A Map holds 2^24 keys, and needs room besides for the holes that deletions leave. */
const MAX_ENTRIES = 7_500_000;

export interface StoreSettings {
  maxSize: number;
  maxFileCount: number;
  appVersion: string | undefined;
  readonly survivesPowerLoss: boolean;
  /** Changes nothing in the folder, recency included. */
  readonly isReadOnly: boolean;
}

/** What the readers, writers and upkeep of one instance share: the journal, the value files, and what ties them. */
export class Store {
  readonly disk: Disk;
  readonly clock: Clock;
  readonly settings: StoreSettings;
  readonly reporter: Reporter;
  readonly journal: Journal;
  readonly segments: SegmentFiles;
  readonly blobs: BlobReader;
  readonly leases: Leases;
  /** Paces callers' operations. Upkeep has a pacer of its own, so that neither starves the other. */
  readonly pacer: Pacer;
  readonly owedRemovals = new OwedRemovals();
  /** Files for this instance to delete, with their sizes. */
  readonly garbage = new Map<string, number>();
  garbageBytes = 0;
  /** The folder may hold files that the index knows nothing of. */
  needsSweep = true;
  /** Set when this instance's seal wins, for the compaction that wrote it. */
  wonSeal: { successor: Generation; snapshot: Snapshot } | undefined;
  /** Called whenever upkeep may have become due. */
  onChange: () => void = () => {};
  readonly #recentReads = new RecentReads();
  #cancelRest: (() => void) | undefined;

  constructor(disk: Disk, settings: StoreSettings, reporter: Reporter) {
    this.disk = disk;
    this.clock = disk.platform.clock;
    this.settings = settings;
    this.reporter = reporter;
    this.pacer = new Pacer(this.clock);
    this.segments = new SegmentFiles(disk);
    this.leases = new Leases(disk, (path) => this.deleteLater(path, 0));
    this.blobs = new BlobReader(disk, this.leases);
    disk.shedDescriptors = () => this.segments.shed();
    this.journal = new Journal(
      disk,
      {
        onFileReleased: (file, isOwn) => {
          this.segments.forget(file.id);
          if (isOwn) this.deleteLater(disk.layout.valueFile(file), file.end);
        },
        onReloaded: () => {
          this.segments.forgetAll();
          this.needsSweep = true;
        },
        onSealWon: (successor) => {
          this.wonSeal = { successor, snapshot: takeSnapshot(this.index) };
        },
        onDamage: (error) => reporter.report(error),
      },
      settings.isReadOnly,
    );
  }

  get index(): CacheIndex {
    return this.journal.index;
  }

  get maxCount(): number {
    return Math.min(this.settings.maxFileCount, MAX_ENTRIES);
  }

  /** False once the cache was opened with another `appVersion`: its entries are no longer this instance's. */
  get isOwnVersion(): boolean {
    return this.index.appVersion === this.settings.appVersion;
  }

  /** The entry that a caller may see, as of the last poll. */
  find(key: string): Entry | undefined {
    const entry = this.index.get(key);
    return entry && this.isVisible(entry) ? entry : undefined;
  }

  isVisible(entry: Entry): boolean {
    if (!this.isOwnVersion || this.owedRemovals.hides(entry)) return false;
    if (entry.expiresAt === Infinity || entry.expiresAt > this.clock.now()) return true;
    this.onChange();
    return false;
  }

  /** For callers that cannot wait: takes in what others wrote if that is little, and else starts on it. */
  pollQuietly(): void {
    try {
      if (!this.journal.poll()) this.journal.catchUp().catch(() => {});
    } catch {
      // The next call that needs the journal meets the same fault, and reports it.
    }
  }

  /** Readies the journal for new values, making the cache again if its folder was removed. */
  async prepareToStore(): Promise<void> {
    await this.journal.catchUp('create');
    if (this.index.appVersion === undefined) await this.stampVersion();
  }

  /** Makes this instance's `appVersion` the cache's, which empties it if it had another. */
  async stampVersion(): Promise<void> {
    const { appVersion } = this.settings;
    if (appVersion === undefined || this.isOwnVersion) return;
    await this.append(twice({ type: 'version', appVersion }));
    if (this.settings.survivesPowerLoss) await this.journal.sync();
  }

  /** As `Journal.append`, with the reads so far going first. */
  async append(records: readonly JournalRecord[]): Promise<boolean[]> {
    try {
      if (this.#recentReads.isEmpty) return await this.journal.append(records);
      const touches = this.#recentReads.take();
      return (await this.journal.append([...touches, ...records])).slice(touches.length);
    } finally {
      this.onChange();
    }
  }

  /** Enters a value file in the journal before it exists, so that a file the journal lacks is always garbage. */
  async claim(kind: ValueFileKind): Promise<number> {
    const { platform } = this.disk;
    const file = platform.randomId();
    const claim: JournalRecord = { type: 'claim', file, kind, owner: platform.processes.self, end: 0, syncedEnd: 0 };
    await this.append(kind === 'segment' ? twice(claim) : [claim]);
    return file;
  }

  /** Gives up a claimed file. If the journal cannot be told, a sweep does it when this process has gone. */
  async retire(file: number): Promise<void> {
    if (this.index.openFile(file)) await this.append([{ type: 'retire', file }]).catch(() => {});
  }

  /** Drops exactly these versions, and tells the user of those that were still there. */
  async evict(victims: readonly (readonly [Entry, Eviction['reason']])[]): Promise<void> {
    const outcomes = await this.append(victims.map(([entry]) => dropRecord(entry)));
    victims.forEach(([{ key, length }, reason], i) => {
      if (outcomes[i]) this.reporter.evicted({ key, size: length, reason });
    });
  }

  /** Appends a batch of the removals that the journal could not take before. Gives whether there were any. */
  async recordOwedRemovals(): Promise<boolean> {
    const owed = this.owedRemovals.records(this.index, MAX_BATCH);
    if (owed.length > 0) await this.append(owed);
    return owed.length > 0;
  }

  /** Drops an entry whose value failed its check, and gives the fault that it reported. */
  async dropDamaged(entry: Entry): Promise<LarderError> {
    const fault = new LarderError('ERR_DAMAGED', `The value of ${quote(entry.key)} is missing or fails its checksum.`);
    this.reporter.report(fault);
    if (this.index.holds(entry)) await this.evict([[entry, 'damaged']]).catch(() => this.owedRemovals.add(entry));
    return fault;
  }

  deleteLater(path: string, size: number): void {
    if (this.garbage.has(path)) return;
    this.garbage.set(path, size);
    this.garbageBytes += size;
  }

  /** Call after opening a segment, so that it is closed again if the instance goes idle. */
  noteActivity(): void {
    this.#cancelRest ??= this.clock.later(REST_DELAY, () => this.#rest());
  }

  /** Gives a promise to await if enough reads have gathered to write them down. */
  noteRead(key: string): Promise<void> | undefined {
    this.noteActivity();
    if (this.settings.isReadOnly) return undefined;
    this.#recentReads.add(key);
    return this.#recentReads.isFull ? this.saveRecency() : undefined;
  }

  /** Never rejects: recency that cannot be written is dropped. */
  async saveRecency(): Promise<void> {
    if (this.#recentReads.isEmpty) return;
    await this.append([]).catch((error: unknown) => this.reporter.fault(error, 'record which entries were read'));
  }

  async close(): Promise<void> {
    this.#cancelRest?.();
    await this.journal.close();
    this.segments.forgetAll();
    await this.disk.allClosed();
  }

  /** An idle instance would otherwise keep reads to itself, and hold segments that others have deleted. */
  #rest(): void {
    this.#cancelRest = undefined;
    void this.saveRecency();
    this.segments.forgetAll();
  }
}
