import { CacheIndex, emptyState, type IndexState } from '../index/cache-index.js';
import type { Snapshot } from '../index/snapshot.js';
import type { ValueFile } from '../index/value-files.js';
import { type Disk, shortWrite } from '../platform/disk.js';
import { LarderError } from '../platform/errors.js';
import type { FileId } from '../platform/file-system.js';
import { compareGenerations, type Generation } from '../platform/layout.js';
import { Pacer, runAtOnce, type Steps } from '../platform/pacer.js';
import { Semaphore } from '../platform/semaphore.js';
import { RecordEncoder } from '../records/record-encoder.js';
import { type JournalRecord, recordedTime } from '../records/records.js';
import { TableFiles } from '../table/table-files.js';
import { listJournals, refuseNewerFormat, startEmpty, unsteadyJournal } from './generations.js';
import { JournalSync } from './journal-sync.js';
import { type Loaded, load } from './load.js';
import { migrate, needsMigration } from './migration.js';
import { RecentReads } from './recent-reads.js';
import type { Replay, ReplayContext } from './replay.js';

/** Each retry means that another process compacted or wiped the cache meanwhile, so this many mean a fault. */
const MAX_ATTEMPTS = 50;
const MAX_FRUITLESS_APPENDS = 8;
/** Less than a process loses whenever the system runs another in its place. */
const MOMENT = 0.5;
/** How often reads check that the journal is still at its path. Writes and upkeep always do. */
const PATH_CHECK_INTERVAL = 50;

/** What a caller will do once the index is current. Only `create` makes a journal where there is none. */
type Need = 'read' | 'append' | 'create';

export interface JournalListener {
  /** `isOwn`: a record of this instance let the file go, so deleting it is this instance's job. */
  onFileReleased(file: ValueFile, isOwn: boolean): void;
  /** The index was loaded afresh. `isAnotherCache`: it does not follow on from the one before. */
  onReloaded(isAnotherCache: boolean): void;
  /** An append has ended, so upkeep may have become due. */
  onAppended(): void;
  /** Files are about to be opened, perhaps after a rest. */
  onWaking(): void;
  onFault(error: LarderError): void;
}

/** One instance's view of the shared journal. Records change the index only once they are in the file, and in its order. */
export class Journal {
  /** It may be replaced at any `await`. */
  index: CacheIndex;
  /** Grows whenever the folder turns out to hold another cache than before, or none. */
  replacements = 0;
  readonly #disk: Disk;
  readonly #listener: JournalListener;
  readonly #isReadOnly: boolean;
  readonly #context: ReplayContext;
  readonly #encoder: RecordEncoder;
  readonly #pacer: Pacer;
  readonly #sync: JournalSync;
  readonly #recentReads = new RecentReads();
  /** Whoever holds it has the replay alone. Waiters go in turn, so neither readers nor writers starve. */
  readonly #lock = new Semaphore(1);
  #loaded: Loaded | undefined;
  #rootId: FileId | undefined;
  /** How often the index has been found current. */
  #looks = 0;
  #appendedAt = -Infinity;
  #pathCheckedAt = -Infinity;
  #wasUsed = false;
  #isClosed = false;

  constructor(disk: Disk, listener: JournalListener, isReadOnly: boolean) {
    const tableFiles = new TableFiles(disk, listener.onFault);
    const writer = disk.platform.randomId();
    this.#disk = disk;
    this.#listener = listener;
    this.#isReadOnly = isReadOnly;
    this.#context = { disk, tableFiles, writer, onFileReleased: listener.onFileReleased };
    this.#encoder = new RecordEncoder(writer, 64 * 2 ** 10);
    this.#pacer = new Pacer(disk.clock);
    this.#sync = new JournalSync(disk, () => this.replay);
    this.index = this.#emptyIndex();
  }

  /** For looking only. There is none if the folder holds no cache. */
  get replay(): Replay | undefined {
    return this.#loaded?.replay;
  }

  get isClosed(): boolean {
    return this.#isClosed;
  }

  /** Marks the start of a call, so that it can share any look that begins later. One under way has begun too early. */
  mark(): number {
    return this.#lock.isFree ? this.#looks : this.#looks + 1;
  }

  /** Brings the index up to date, or up to `mark`, if that takes no waiting. Gives whether it did. */
  poll(mark: number = this.#looks): boolean {
    this.#wasUsed = true;
    if (!this.#lock.isFree) return false;
    if (this.#looks > mark && this.replay?.isReady) return true;
    const now = this.#disk.clock.elapsed();
    const byPath = now - this.#pathCheckedAt >= PATH_CHECK_INTERVAL;
    if (byPath) this.#pathCheckedAt = now;
    return this.#poll(byPath);
  }

  /** Brings the index up to what had been written when it was called. A folder without a journal is an empty cache. */
  async catchUp(need: Need = 'read'): Promise<void> {
    if (need === 'read' && this.#lock.isFree && this.#poll(true)) return;
    const mark = this.mark();
    await this.#alone(async () => {
      if (need !== 'read' || this.#looks <= mark || !this.replay?.isReady) await this.#recover(need);
    });
  }

  /** For callers that cannot wait. It costs the journal's tail at most, and leaves faults to the next call. */
  catchUpAtOnce(): void {
    if (this.#isClosed || !this.#lock.tryAcquire()) return;
    try {
      if (!this.#poll(true)) runAtOnce(this.#update());
    } catch {
    } finally {
      this.#lock.release();
    }
  }

  /** Gives whether enough reads have gathered to `append` them. Until then they go in ahead of any other append. */
  noteRead(key: string): boolean {
    return !this.#isReadOnly && this.#recentReads.add(key);
  }

  get hasUnsavedReads(): boolean {
    return !this.#recentReads.isEmpty;
  }

  /**
   * Appends in one write, and gives whether each record took effect. Records that landed behind a seal or were torn
   * are written again. If it rejects, any first part of the records may have taken effect.
   *
   * Records that speak of files just written give the `replacements` from before that. They then go to no other
   * cache that has taken the folder's place: a copy would accept them, and lack the files.
   */
  async append(records: readonly JournalRecord[], replacements?: number): Promise<boolean[]> {
    this.#wasUsed = true;
    if (!this.#lock.tryAcquire()) await this.#lock.acquire();
    try {
      const all = this.#recentReads.isEmpty ? records : [...this.#recentReads.take(this.index.rows), ...records];
      const outcomes: boolean[] = [];
      for (let attempt = 0, fruitless = 0; outcomes.length < all.length; attempt++) {
        if (!this.#canWrite()) await this.#recover('append');
        const { replay } = this;
        if (!replay || this.replacements !== (replacements ?? this.replacements)) return records.map(() => false);
        const landed = outcomes.length;
        const reading = this.#write(replay, landed === 0 ? all : all.slice(landed), outcomes);
        if (reading) await reading;
        // Nobody else will read them there, so they are written again.
        if (replay.file.isLost) outcomes.length = 0;
        if (outcomes.length > landed) continue;
        if (attempt >= MAX_ATTEMPTS) throw unsteadyJournal();
        if (replay.isReady && ++fruitless === MAX_FRUITLESS_APPENDS) throw shortWrite();
      }
      return all === records ? outcomes : outcomes.slice(all.length - records.length);
    } finally {
      this.#lock.release();
      this.#listener.onAppended();
    }
  }

  /** Whether `appendAtOnce` may be called: an append brought the index up to date a moment ago, and nothing is in the way. */
  get isFresh(): boolean {
    const isRecent = this.#disk.clock.elapsed() - this.#appendedAt < MOMENT;
    return isRecent && this.#lock.isFree && this.#recentReads.isEmpty && this.#canWrite();
  }

  /** One try with no waiting, and no word to the listener. If it gives false the record did nothing that lasts. */
  appendAtOnce(record: JournalRecord): boolean {
    const replay = this.replay as Replay;
    const outcomes: boolean[] = [];
    this.#wasUsed = true;
    this.#encoder.add(record);
    if (!replay.write([record], this.#encoder.take(), outcomes)) runAtOnce(replay.readBack(outcomes));
    this.#appendedAt = this.#disk.clock.elapsed();
    return outcomes[0] === true && !replay.file.isLost;
  }

  /**
   * Ends `current`, unless another process has ended it first. The winner gets the state at the seal, unless that
   * cannot be built on.
   */
  seal(current: Generation, nextId: number, replacements: number): Promise<SealedState | undefined> {
    return this.#alone(async () => {
      await this.#recover('append');
      const { replay, index } = this;
      if (!replay || this.replacements !== replacements || compareGenerations(replay.file.generation, current) !== 0) {
        return undefined;
      }
      const outcomes: boolean[] = [];
      await this.#write(replay, [{ type: 'seal', nextId, at: recordedTime(this.#disk.clock.now()) }], outcomes);
      const isWon = outcomes.length > 0 && !replay.isSuperseded && !index.needsRecount;
      return isWon ? { state: index.save(), snapshot: index.snapshot(), replacements } : undefined;
    });
  }

  /** Puts every record read so far on stable storage. */
  sync(): Promise<void> {
    return this.#sync.all();
  }

  /** Makes sure that a power cut leaves the way to the current journal. */
  syncPath(): Promise<void> {
    return this.#sync.pathToCurrent();
  }

  /**
   * Looks for index files that have gone missing, and with `rereads` for records that were overwritten in place. What
   * it finds makes the replay damaged, so that a compaction writes it again from what this instance still holds.
   */
  inspect(rereads: boolean): Promise<void> {
    return this.#alone(async () => {
      if (this.#isClosed) return;
      const { replay } = this;
      const missing = replay?.file.isOpen ? replay.findMissingFiles() : [];
      // A compaction that deleted them has left a checkpoint, which this finds.
      await this.#recover('read');
      if (!replay || replay !== this.replay) return;
      if (rereads && !(await this.#pacer.run(replay.file.isUnchanged()))) missing.push(replay.file.path);
      for (const { file } of replay.tables) file.needsRewrite ||= missing.includes(file.path);
      if (missing.length === 0 || replay.hasLostFiles) return;
      replay.hasLostFiles = true;
      this.#listener.onFault(
        new LarderError('ERR_DAMAGED', `${missing[0]} was deleted, replaced or overwritten from outside.`),
      );
    });
  }

  /** Whether a file that a new process would start from is seen to be missing. `inspect` then finds out why. */
  lacksFiles(): boolean {
    const { replay } = this;
    try {
      return replay?.file.isOpen === true && (replay.hasLostFiles || replay.findMissingFiles().length > 0);
    } catch {
      return false;
    }
  }

  /** Whether it has been read or written since this was last asked. */
  takeActivity(): boolean {
    const wasUsed = this.#wasUsed;
    this.#wasUsed = false;
    return wasUsed;
  }

  /** Closes every file until the next call, and gives whether it did. One that has gone must be written again first. */
  rest(): boolean {
    if (!this.#lock.isFree || this.#context.tableFiles.isShared) return false;
    if (!this.replay?.hasLostFiles && this.lacksFiles()) return false;
    this.replay?.rest();
    return true;
  }

  /** Whether the folder or its journal was moved, replaced or deleted. It opens nothing. */
  hasMoved(): boolean {
    const file = this.replay?.file;
    if (!file || file.isAtPath()) return false;
    try {
      // Other processes have compacted it, which can wait for the next call.
      const isSameFolder = idOf(this.#disk, this.#disk.layout.root) === this.#rootId;
      return !(isSameFolder && listJournals(this.#disk).some(({ number }) => number > file.generation.number));
    } catch {
      return false;
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#sync.idle();
    await this.#alone(async () => {
      this.replay?.close();
      this.#context.tableFiles.close();
    });
  }

  async #alone<T>(job: () => Promise<T>): Promise<T> {
    await this.#lock.acquire();
    try {
      return await job();
    } finally {
      this.#lock.release();
    }
  }

  #poll(byPath: boolean): boolean {
    if (!this.replay?.poll(byPath)) return false;
    this.#looks++;
    return true;
  }

  #canWrite(): boolean {
    try {
      return !this.#isReadOnly && this.replay?.isWritable === true && this.replay.file.openForAppend();
    } catch {
      // Recovery meets the same fault, and waits for it to pass.
      return false;
    }
  }

  /** Gives a promise if reading the records back takes a while. */
  #write(replay: Replay, records: readonly JournalRecord[], outcomes: boolean[]): Promise<void> | undefined {
    for (const record of records) this.#encoder.add(record);
    if (replay.write(records, this.#encoder.take(), outcomes)) {
      this.#appendedAt = this.#disk.clock.elapsed();
      return undefined;
    }
    const steps = replay.readBack(outcomes);
    return steps.next().done ? undefined : this.#pacer.run(steps);
  }

  async #recover(need: Need): Promise<void> {
    const disk = this.#disk;
    if (this.#isClosed || (need !== 'read' && this.#isReadOnly)) {
      throw new LarderError('ERR_DISK', `The cache is ${this.#isClosed ? 'closed' : 'open for reading only'}.`);
    }
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      if (need !== 'read' && !this.replay?.base && (await disk.retrying(() => needsMigration(disk)))) {
        await disk.retrying(() => refuseNewerFormat(disk));
        await migrate(disk);
      }
      await disk.retrying(() => this.#pacer.run(this.#update()));
      const { replay } = this;
      if (need === 'read' || (need === 'append' && !replay)) return;
      if (!replay) await startEmpty(disk, this.#loaded?.brokenAt);
      else if (replay.base && (await disk.retrying(() => replay.file.openForAppend()))) return;
    }
    throw unsteadyJournal();
  }

  *#update(): Steps<void> {
    const old = this.replay;
    this.#listener.onWaking();
    if (!old || !(yield* old.advance(true))) {
      if (!old?.isSuperseded) refuseNewerFormat(this.#disk);
      this.#adopt(yield* load(this.#context));
    }
    if (this.replay && this.index.needsRecount) {
      yield* this.index.recount();
      this.replay.hasLostRows = true;
    }
    this.#looks++;
  }

  #adopt(loaded: Loaded): void {
    const { layout } = this.#disk;
    const [old, { replay }] = [this.replay, loaded];
    const oldRootId = this.#rootId;
    this.#loaded = loaded;
    if (!old && !replay) return;
    this.index = replay?.index ?? this.#emptyIndex();
    old?.close();
    this.#rootId = idOf(this.#disk, layout.root);
    const isInFormat1 = replay && !replay.base && idOf(this.#disk, layout.format1.values) !== undefined;
    layout.valuesInUse = isInFormat1 ? layout.format1.values : layout.values;

    const followsOn = old !== undefined && replay !== undefined && this.#rootId === oldRootId && isSequel(old, replay);
    if (!followsOn) this.replacements++;
    this.#listener.onReloaded(!followsOn);
    if (followsOn) return;
    if (old?.base || (old && !replay)) {
      const message = `The cache in ${layout.directory} was moved, replaced or deleted while it was open.`;
      this.#listener.onFault(new LarderError('ERR_DISK', `${message} This instance goes on with what is there now.`));
    }
    if (replay?.hasDamage || replay?.file.skippedBytes) {
      this.#listener.onFault(
        new LarderError('ERR_DAMAGED', `Torn or damaged bytes of the index in ${layout.directory} were skipped.`),
      );
    }
  }

  #emptyIndex(): CacheIndex {
    return new CacheIndex(emptyState(0), [], this.#context.tableFiles, () => {});
  }
}

export interface SealedState {
  readonly state: IndexState;
  readonly snapshot: Snapshot;
  readonly replacements: number;
}

/** Whether `later` goes on from `earlier`, as opposed to being some other cache at the same path. */
function isSequel({ file }: Replay, later: Replay): boolean {
  if (file.isLost || !later.base) return false;
  const { start, generation } = later.base;
  if (start === 'checkpoint' && generation.number > file.generation.number) return true;
  return !file.isGone && !file.wentWhileClosed && (start !== 'empty' || generation.number <= file.generation.number);
}

function idOf(disk: Disk, path: string): FileId | undefined {
  try {
    return disk.statSync(path)?.ino;
  } catch {
    return undefined;
  }
}
