import type { CacheIndex } from '../index/cache-index.js';
import type { Journal } from '../journal/journal.js';
import { LarderError, quote } from '../platform/errors.js';
import type { ValueFileKind } from '../platform/layout.js';
import type { Platform } from '../platform/platform.js';
import { dropRecord, type Entry, MAX_BATCH, type RowSummary, recordedTime } from '../records/records.js';
import { PendingRemovals } from './pending-removals.js';
import type { Eviction, Reporter } from './reporter.js';
import type { StoreSettings } from './settings.js';

export type Victim = readonly [Entry, Eviction['reason']];

interface CatalogParts {
  readonly platform: Platform;
  readonly journal: Journal;
  readonly settings: StoreSettings;
  readonly reporter: Reporter;
  /** A caller has met an entry that has expired, so a trim is due. */
  onExpired(): void;
}

/** The index as one instance may see it, and the small changes to it that readers, writers and upkeep all make. */
export class Catalog {
  readonly pendingRemovals = new PendingRemovals();
  readonly #parts: CatalogParts;
  readonly #journal: Journal;
  #appVersion: string | undefined;

  constructor(parts: CatalogParts) {
    this.#parts = parts;
    this.#journal = parts.journal;
    this.#appVersion = parts.settings.appVersion;
  }

  /** As of the journal's last poll. It may be replaced at any `await`. */
  get index(): CacheIndex {
    return this.#journal.index;
  }

  /** False once the cache was opened with another `appVersion`: its entries are no longer this instance's. */
  get isOwnVersion(): boolean {
    return this.index.appVersion === this.#appVersion;
  }

  /** The entry that a caller may see. It throws if the disk refuses to read the index. */
  find(key: string): Entry | undefined {
    const entry = this.index.get(key);
    return entry && this.isVisible(entry) ? entry : undefined;
  }

  isVisible(entry: Entry): boolean {
    if (!this.isOwnVersion || this.pendingRemovals.hides(entry)) return false;
    if (entry.expiresAt === Infinity || entry.expiresAt > this.#parts.platform.clock.now()) return true;
    this.#parts.onExpired();
    return false;
  }

  /** What a put of `key` should say of the row that it replaces. In a small index, reading rows costs others little. */
  summaryOf(key: string): RowSummary | undefined {
    const { index } = this;
    return index.count < this.#parts.platform.tuning.minTableRows ? undefined : index.rows.summaryOf(key);
  }

  /** Every entry as it is now, least recently used first, whatever happens later. A fault is reported, and ends them. */
  *entries(): Generator<Entry> {
    const snapshot = this.index.snapshot();
    try {
      yield* snapshot.entries();
    } catch (error) {
      this.#parts.reporter.fault(error, 'read its index');
    } finally {
      snapshot.release();
    }
  }

  /** Makes this instance's `appVersion` the cache's, which empties it if it had another. With none, takes the cache's. */
  async settleVersion(): Promise<void> {
    this.#appVersion ??= this.index.appVersion;
    await this.#stampVersion();
  }

  /** Readies the journal for new values, making the cache again if its folder was removed. */
  async prepareToStore(): Promise<void> {
    await this.#journal.catchUp('create');
    if (this.index.appVersion === undefined) await this.#stampVersion();
  }

  /** Enters a value file in the journal before it exists, so that a file the journal lacks is always garbage. */
  async claim(kind: ValueFileKind): Promise<number> {
    const { platform } = this.#parts;
    const file = platform.randomId();
    await this.#journal.append([{ type: 'claim', file, kind, owner: platform.processes.self, end: 0, syncedEnd: 0 }]);
    return file;
  }

  /** Gives up a claimed file. If the journal cannot be told, a sweep does it when this process has gone. */
  async retire(file: number, end = 0): Promise<void> {
    if (this.index.files.open(file)) await this.#journal.append([{ type: 'retire', file, end }]).catch(() => {});
  }

  /** Sets the token of `key` if it is `replaces`, and gives whether it did. 0 stands for no reservation. */
  async reserve(key: string, token: number, replaces: number): Promise<boolean> {
    const { processes, clock } = this.#parts.platform;
    const renewedAt = recordedTime(clock.now());
    const outcomes = await this.#journal.append([
      { type: 'reserve', key, token, replaces, owner: processes.self, renewedAt },
    ]);
    return outcomes[0] === true;
  }

  /** Drops exactly these versions, and tells the user of those that were still there. */
  async evict(victims: readonly Victim[]): Promise<void> {
    const { settings, reporter } = this.#parts;
    const keepsGhosts = settings.policy === 'scan-resistant';
    const outcomes = await this.#journal.append(
      victims.map(([entry, reason]) =>
        reason === 'expired'
          ? dropRecord(entry, false, entry.expiresAt)
          : dropRecord(entry, keepsGhosts && (reason === 'size' || reason === 'count')),
      ),
    );
    victims.forEach(([{ key, length }, reason], i) => {
      if (outcomes[i]) reporter.evicted({ key, size: length, reason });
    });
  }

  /** Drops an entry whose value failed its check, and gives the fault that it reported. */
  async dropDamaged(entry: Entry): Promise<LarderError> {
    const fault = new LarderError('ERR_DAMAGED', `The value of ${quote(entry.key)} is missing or fails its checksum.`);
    this.#parts.reporter.report(fault);
    await this.evict([[entry, 'damaged']]).catch(() => this.pendingRemovals.add(entry));
    return fault;
  }

  /** Appends a batch of the removals that the journal could not take before. Gives whether there were any. */
  async recordPendingRemovals(): Promise<boolean> {
    const records = this.pendingRemovals.records(this.index, MAX_BATCH);
    if (records.length > 0) await this.#journal.append(records);
    return records.length > 0;
  }

  /** Never rejects: recency that cannot be written is dropped. */
  async saveReads(): Promise<void> {
    if (!this.#journal.hasUnsavedReads) return;
    await this.#journal
      .append([])
      .catch((error: unknown) => this.#parts.reporter.upkeepFault(error, 'record which entries were read'));
  }

  /** Makes what has been appended as durable as the caller asked changes to be. */
  async syncIfAsked(): Promise<void> {
    if (this.#parts.settings.survivesPowerLoss) await this.#journal.sync();
  }

  async #stampVersion(): Promise<void> {
    if (this.#appVersion === undefined || this.isOwnVersion) return;
    await this.#journal.append([{ type: 'version', appVersion: this.#appVersion }]);
    await this.syncIfAsked();
  }
}
