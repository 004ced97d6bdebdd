import { type Disk, settleAll, shortWrite } from '../platform/disk.js';
import { ignoreMissing, LarderError } from '../platform/errors.js';
import { GroupedJob } from '../platform/grouped-job.js';
import type { Generation } from '../platform/layout.js';
import { CacheIndex, type ValueFile } from './cache-index.js';
import { createJournal, FIRST_GENERATION, listGenerations, refuseNewerFormat } from './generations.js';
import { RecordEncoder } from './record-encoder.js';
import type { JournalRecord } from './records.js';
import { Replay } from './replay.js';

/** Each retry means that another process compacted or wiped the cache meanwhile, so this many mean a fault. */
const MAX_ATTEMPTS = 50;
const MAX_FRUITLESS_APPENDS = 8;
/** Less than a process loses whenever the system runs another in its place. */
const MOMENT = 0.5;

/** What a caller will do once the index is current. Only `create` makes a journal where there is none. */
type Need = 'read' | 'append' | 'create';

export interface JournalListener {
  /** `isOwn`: a record of this instance let the file go, so deleting it is this instance's job. */
  onFileReleased(file: ValueFile, isOwn: boolean): void;
  /** The index was replaced by one that may know nothing of the old files. */
  onReloaded(): void;
  /** This instance's seal was the first. The index is the state at the seal during this call only. */
  onSealWon(successor: Generation): void;
  onDamage(error: LarderError): void;
}

/** One instance's view of the shared journal. Records change the index only once they are in the file, and in its order. */
export class Journal {
  index = new CacheIndex();
  readonly #disk: Disk;
  readonly #listener: JournalListener;
  readonly #isReadOnly: boolean;
  readonly #writer: number;
  readonly #encoder: RecordEncoder;
  readonly #syncs = new GroupedJob(() => this.#sync());
  #replay: Replay | undefined;
  /** The last load found no journal, as opposed to having failed or being under way. */
  #isAbsent = false;
  /** While it is set, it alone uses the replay's file. */
  #recovery: Promise<void> | undefined;
  /** Collects the results of the last append as its records are read back. */
  #outcomes: boolean[] = [];
  /** Some of the last append may lie unread, and would be taken for the next one's. */
  #isUnsettled = false;
  #isApplyingOwn = false;
  #appendedAt = -Infinity;
  #isClosed = false;

  constructor(disk: Disk, listener: JournalListener, isReadOnly: boolean) {
    this.#disk = disk;
    this.#listener = listener;
    this.#isReadOnly = isReadOnly;
    this.#writer = disk.platform.randomId();
    this.#encoder = new RecordEncoder(this.#writer, 64 * 2 ** 10);
  }

  get generation(): Generation | undefined {
    return this.#replay?.file.generation;
  }

  /** Bytes of journal and checkpoint that a compaction would save. */
  get deadBytes(): number {
    return this.#replay ? this.#replay.storedBytes - this.index.checkpointSize : 0;
  }

  /** Whether a compaction would leave torn or damaged bytes behind. */
  get isDamaged(): boolean {
    return (this.#replay?.skippedBytes ?? 0) > 0;
  }

  /** Whether an append brought the index up to date a moment ago. */
  get isFresh(): boolean {
    return this.#disk.platform.clock.elapsed() - this.#appendedAt < MOMENT;
  }

  /** Brings the index up to date if that takes no waiting, and gives whether it did. */
  poll(): boolean {
    if (this.#recovery !== undefined || this.#replay?.file.poll() !== 'current') return false;
    this.#isUnsettled = false;
    return true;
  }

  /** Brings the index up to date. A folder without a journal is an empty cache. */
  async catchUp(need: Need = 'read'): Promise<void> {
    // One that began before this call may have looked too early.
    if (this.#recovery) await this.#recovery.catch(() => {});
    for (let attempt = 0; !(this.poll() && (need === 'read' || this.#replay?.file.canAppend)); attempt++) {
      if (attempt === MAX_ATTEMPTS) throw unsteadyJournal();
      if (this.#recovery) {
        // Its failure may be its own caller's affair: a writer needs more than a reader does.
        const isDone = await this.#recovery.then(
          () => true,
          () => false,
        );
        if (!isDone) continue;
      } else {
        this.#recovery = this.#recover(need).finally(() => {
          this.#recovery = undefined;
        });
        await this.#recovery;
      }
      if (this.#isAbsent && need !== 'create') return;
    }
  }

  /**
   * Appends in one write, and gives whether each record took effect. Records that landed behind a seal or were torn
   * are written again. If it rejects, any first part of the records may have taken effect.
   */
  async append(records: readonly JournalRecord[]): Promise<boolean[]> {
    const outcomes: boolean[] = [];
    let fruitless = 0;
    let lastFile: Replay['file'] | undefined;
    let landedElsewhere = 0;
    for (;;) {
      // Polls first, which reads back whatever is left of the last write.
      let file = this.#writableFile();
      for (; !file; file = this.#writableFile()) {
        await this.catchUp('append');
        if (this.#isAbsent) return records.map(() => false);
      }
      // Nobody else will read them there, so they are written again. After a long read-back, the loss shows only now.
      if (lastFile?.isLost) outcomes.length = landedElsewhere;
      if (outcomes.length >= records.length) return outcomes;
      const landed = outcomes.length;
      if (file !== lastFile) landedElsewhere = landed;
      lastFile = file;
      for (let i = landed; i < records.length; i++) this.#encoder.add(records[i] as JournalRecord);
      this.#outcomes = outcomes;
      this.#isUnsettled = true;
      const state = file.append(this.#encoder.take());
      if (state === 'lost') outcomes.length = landed;
      if (outcomes.length >= records.length) {
        this.#isUnsettled = false;
        if (state === 'current') this.#appendedAt = this.#disk.platform.clock.elapsed();
        return outcomes;
      }
      if (outcomes.length === landed && !file.successor && ++fruitless === MAX_FRUITLESS_APPENDS) throw shortWrite();
    }
  }

  /** Ends the current file, unless another process has ended it first. The listener hears if this seal won. */
  async seal(current: Generation, nextId: number): Promise<void> {
    await this.catchUp('append');
    const file = this.#writableFile();
    if (file?.generation !== current) return;
    // Twice, so that one damaged byte cannot leave some readers in the old file.
    for (let copy = 0; copy < 2; copy++) this.#encoder.add({ type: 'seal', nextId });
    this.#outcomes = [];
    this.#isUnsettled = true;
    file.append(this.#encoder.take());
    await this.catchUp('append');
  }

  /** Puts every record read so far on stable storage. Simultaneous callers share one sync. */
  sync(): Promise<void> {
    return this.#syncs.run();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#syncs.idle();
    await this.#recovery?.catch(() => {});
    await this.#discardReplay();
  }

  #writableFile(): Replay['file'] | undefined {
    const file = this.#replay?.file;
    return file?.canAppend && !this.#isUnsettled && this.#recovery === undefined ? file : undefined;
  }

  async #recover(need: Need): Promise<void> {
    if (this.#isClosed || (need !== 'read' && this.#isReadOnly)) {
      throw new LarderError('ERR_DISK', `The cache is ${this.#isClosed ? 'closed' : 'open for reading only'}.`);
    }
    if (!(await this.#replay?.advance())) {
      await this.#discardReplay();
      this.#adopt(await this.#load(need === 'create'));
    }
    if (need !== 'read') await this.#replay?.file.openForAppend().catch(ignoreMissing);
  }

  async #load(mayCreate: boolean): Promise<Replay | undefined> {
    const disk = this.#disk;
    await refuseNewerFormat(disk);
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const { base } = await listGenerations(disk);
      if (base) {
        const replay = await Replay.load(disk, base, this.#isReadOnly);
        if (replay) return replay;
      } else if (mayCreate) {
        await disk.makeFolders();
        await createJournal(disk, FIRST_GENERATION);
      } else {
        return undefined;
      }
    }
    throw unsteadyJournal();
  }

  #adopt(replay: Replay | undefined): void {
    // Still no journal is no news: the sweep that a reload asks for would find the same, and ask for another.
    if (!replay && this.#isAbsent) return;
    this.#replay = replay;
    this.#isAbsent = !replay;
    this.index = replay?.index ?? new CacheIndex();
    this.#listener.onReloaded();
    if (!replay) return;
    replay.index.onFileReleased = (file) => this.#listener.onFileReleased(file, this.#isApplyingOwn);
    replay.visit = (record, writer) => {
      this.#isApplyingOwn = writer === this.#writer;
      const tookEffect = replay.index.apply(record);
      if (this.#isApplyingOwn) this.#outcomes.push(tookEffect);
      if (record.type === 'seal') {
        replay.expectCheckpoint();
        if (this.#isApplyingOwn) this.#listener.onSealWon(replay.file.successor as Generation);
      }
      return true;
    };
    if (this.isDamaged) {
      const message = `${replay.skippedBytes} torn or damaged bytes in ${this.#disk.layout.journals} were skipped.`;
      this.#listener.onDamage(new LarderError('ERR_DAMAGED', message));
    }
  }

  async #discardReplay(): Promise<void> {
    const replay = this.#replay;
    this.#replay = undefined;
    await replay?.file.close();
  }

  async #sync(): Promise<void> {
    // What was read may be in a replay that is just being replaced.
    if (!this.#replay) await this.catchUp();
    const replay = this.#replay;
    if (!replay) return;
    const sealedPaths = [...replay.unsyncedPaths];
    const syncs = [...sealedPaths, replay.file.path].map((path) => this.#disk.syncFile(path));
    if (!replay.isPathDurable) syncs.push(this.#disk.syncFolderPath());
    await settleAll(syncs);
    replay.isPathDurable = true;
    for (const path of sealedPaths) replay.unsyncedPaths.delete(path);
  }
}

function unsteadyJournal(): LarderError {
  return new LarderError('ERR_DISK', 'The journal could not be read to its end: its files keep changing.');
}
