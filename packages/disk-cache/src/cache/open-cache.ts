import { Journal } from '../journal/journal.js';
import { Disk } from '../platform/disk.js';
import { LarderError, messageOf } from '../platform/errors.js';
import { Pacer } from '../platform/pacer.js';
import type { Platform } from '../platform/platform.js';
import { Catalog } from '../store/catalog.js';
import { ForcedRemoval } from '../store/forced-removal.js';
import { callbackFailure, type Reporter } from '../store/reporter.js';
import { SegmentWriter } from '../store/segment-writer.js';
import type { StoreSettings } from '../store/settings.js';
import { type ValueForm, ValueReader } from '../store/value-reader.js';
import { WriteQueue } from '../store/write-queue.js';
import { Chores } from '../upkeep/chores.js';
import { deleteOwnFiles } from '../upkeep/destroy.js';
import { builtInExecutor, type SerialExecutor } from '../upkeep/executor.js';
import { indexMender } from '../upkeep/mend-index.js';
import { TaskRunner } from '../upkeep/task-runner.js';
import { Upkeep } from '../upkeep/upkeep.js';
import { type VerifyOptions, type VerifyReport, verify } from '../upkeep/verify.js';
import { BlobReader } from '../values/blob-reader.js';
import { Leases } from '../values/leases.js';
import { SegmentReader } from '../values/segment-reader.js';
import { AtomicCalls, type Current } from './atomic-calls.js';
import { IdleWatch, type Watched } from './idle-watch.js';
import { InFlight } from './in-flight.js';
import { Reads } from './reads.js';
import { reservationBook } from './reservation-book.js';
import type { ReservationBook } from './reservations.js';
import type { SnapshotInputStream } from './snapshot-input-stream.js';
import type { Lease } from './types.js';
import { bufferForm, bufferWithEntryForm, leaseForm, streamForm } from './value-forms.js';
import { Writes } from './writes.js';

interface Surroundings {
  readonly platform: Platform;
  readonly directory: string;
  readonly settings: StoreSettings;
  readonly reporter: Reporter;
  readonly executor: SerialExecutor | undefined;
}

/** A cache that is no stub, from opening to closing. Its constructor makes every part, and every tie between them. */
export class OpenCache implements Watched {
  readonly reads: Reads;
  readonly writes: Writes;
  readonly atomics: AtomicCalls;
  readonly reservations: ReservationBook;
  readonly watch: IdleWatch;
  readonly asBuffer: ValueForm<Buffer>;
  readonly asBufferWithEntry: ValueForm<Current>;
  readonly asLease: ValueForm<Lease>;
  readonly asStream: (start: number, limit: number) => ValueForm<SnapshotInputStream>;
  readonly verify: (options: VerifyOptions, checkOpen: () => void) => Promise<VerifyReport>;
  readonly #disk: Disk;
  readonly #reporter: Reporter;
  readonly #journal: Journal;
  readonly #catalog: Catalog;
  readonly #queue: WriteQueue;
  readonly #upkeep: Upkeep;
  readonly #inFlight = new InFlight();
  /** Gives back the value files and the memory that are kept for speed alone. */
  readonly #letGo: () => void;

  /** Rejects with the reason to be a stub. */
  static async open(surroundings: Surroundings): Promise<OpenCache> {
    const cache = new OpenCache(surroundings);
    try {
      await cache.#load(surroundings.settings.isReadOnly);
    } catch (cause) {
      await cache.close(false);
      if (cause instanceof LarderError && cause.code === 'ERR_NEWER_FORMAT') throw cause;
      const message = `The directory ${surroundings.directory} cannot be used for a cache: ${messageOf(cause)}`;
      throw new LarderError('ERR_UNUSABLE_DIRECTORY', message, { cause });
    }
    cache.watch.start();
    // A program that always exits right after its work has no other time for upkeep. A caller's executor sets its own.
    const upkeep = cache.#upkeep.start();
    if (!surroundings.executor) await upkeep;
    return cache;
  }

  private constructor({ platform, directory, settings, reporter, executor }: Surroundings) {
    const { clock } = platform;
    const inFlight = this.#inFlight;
    const pacer = new Pacer(clock);
    const disk = new Disk(platform, directory, () => segments.shed());
    const segments = new SegmentReader(disk);
    const leases = new Leases(disk);
    const blobs = new BlobReader(disk, leases);
    const closeSegments = (keeps?: (id: number) => boolean): void => {
      segments.closeAll(keeps);
      segment.rest(keeps);
    };
    const closeFile = (id: number): void => closeSegments((other) => other !== id);

    const journal: Journal = new Journal(
      disk,
      {
        onFileReleased: (file, isOwn) => {
          if (file.kind === 'segment') closeFile(file.id);
          if (isOwn) chores.garbage.noteReleased(file);
        },
        onReloaded: (isAnotherCache) => {
          closeSegments((id) => !isAnotherCache && journal.index.files.segments.has(id));
          if (isAnotherCache) chores.sweep.request(journal.replay?.isDamaged === true);
        },
        onAppended: () => upkeep.check(),
        onWaking: () => this.watch.noteAwake(),
        onFault: (error) => reporter.report(error),
      },
      settings.isReadOnly,
    );
    const catalog = new Catalog({ platform, journal, settings, reporter, onExpired: () => upkeep.check() });
    const chores = new Chores({ disk, settings, journal, catalog, segments, leases, reporter, closeFile });
    const tasks = new TaskRunner(executor ?? builtInExecutor(clock), (error) =>
      reporter.report(callbackFailure('executor', error)),
    );
    const upkeep: Upkeep = new Upkeep(chores, tasks, clock);

    const mendIndex = indexMender(journal, upkeep);
    const segment = new SegmentWriter(disk, catalog);
    const forcedRemoval = new ForcedRemoval({ disk, settings, journal, catalog, segments });
    const queue = new WriteQueue({
      disk,
      settings,
      journal,
      catalog,
      segment,
      forcedRemoval,
      reporter,
      pacer,
      backPressure: upkeep,
      mendIndex,
    });
    const writes = new Writes({
      disk,
      clock,
      settings,
      journal,
      catalog,
      queue,
      forcedRemoval,
      reporter,
      pacer,
      inFlight,
    });
    const values = new ValueReader({ journal, catalog, segments });
    const reads = new Reads({ journal, catalog, values, writes, reporter, pacer, inFlight });

    this.writes = writes;
    this.reads = reads;
    this.asBuffer = bufferForm(blobs);
    this.asBufferWithEntry = bufferWithEntryForm(this.asBuffer);
    this.asLease = leaseForm(blobs, leases);
    this.asStream = (start, limit) => streamForm(blobs, { catalog, reporter }, start, limit);
    this.atomics = new AtomicCalls({
      clock,
      journal,
      catalog,
      values,
      withEntry: this.asBufferWithEntry,
      queue,
      writes,
      reporter,
      inFlight,
      mendIndex,
    });
    this.reservations = reservationBook(platform, { journal, catalog, reads, reporter, inFlight });
    this.verify = (options, checkOpen) =>
      inFlight.during(verify({ disk, journal, catalog, values, blobs, chores, reporter }, options, checkOpen));
    this.watch = new IdleWatch(clock, this);
    this.#disk = disk;
    this.#reporter = reporter;
    this.#journal = journal;
    this.#catalog = catalog;
    this.#queue = queue;
    this.#upkeep = upkeep;
    this.#letGo = () => {
      closeSegments();
      blobs.rest();
    };
  }

  /** As of now, whoever wrote them. */
  totals(): { size: number; count: number } {
    if (this.#upkeep.state !== 'closing') this.#journal.catchUpAtOnce();
    const { isOwnVersion, index } = this.#catalog;
    return isOwnVersion ? index : { size: 0, count: 0 };
  }

  noteNewLimits(): void {
    this.#journal.catchUpAtOnce();
    this.#upkeep.check();
  }

  trim(): Promise<void> {
    return this.#inFlight.during(this.writes.settled().then(() => this.#upkeep.run('trim')));
  }

  flush(): Promise<void> {
    return this.#inFlight.during(this.#flush('flush'));
  }

  async close(withFlush: boolean): Promise<void> {
    this.watch.stop();
    this.#upkeep.beginClosing();
    this.writes.voidOpenEnded();
    await this.#inFlight.idle();
    await this.#queue.close();
    if (withFlush) await this.#flush('close');
    await this.#upkeep.close();
    await this.#journal.close();
    this.#letGo();
    await this.#disk.allClosed();
  }

  deleteFiles(): Promise<void> {
    return deleteOwnFiles(this.#disk);
  }

  wasBusy(): boolean {
    return this.#journal.takeActivity();
  }

  saveReads(): void {
    void this.#catalog.saveReads();
  }

  checkWhileAwake(): void {
    void this.#inspect(false).then(() => this.#upkeep.check());
  }

  rest(): boolean {
    if (!this.#inFlight.isIdle || !this.#queue.isIdle || this.#upkeep.state === 'running' || !this.#journal.rest())
      return false;
    this.#letGo();
    this.#upkeep.check('rest');
    return true;
  }

  checkWhileResting(): void {
    if (this.#journal.hasMoved()) void this.#inspect(false);
    this.#upkeep.check();
  }

  async #load(isReadOnly: boolean): Promise<void> {
    const journal = this.#journal;
    try {
      await journal.catchUp(isReadOnly ? 'read' : 'create');
    } catch (error) {
      // A cache that cannot be written to, or migrated, still has its entries to give.
      if (!journal.replay) await journal.catchUp();
      if (!journal.replay) throw error;
      this.#reporter.upkeepFault(error, 'open its journal for writing');
    }
    if (!journal.replay) throw new Error('it holds no cache.');
    await this.#catalog.settleVersion();
  }

  async #flush(goal: 'flush' | 'close'): Promise<void> {
    await this.writes.settled();
    await this.#catalog.saveReads();
    await this.#inspect(true);
    await this.#upkeep.run(goal);
  }

  #inspect(rereads: boolean): Promise<void> {
    return this.#journal.inspect(rereads).catch((error: unknown) => this.#reporter.fault(error, 'check its files'));
  }
}
