import type { Disk } from '../platform/disk.js';
import { LarderError, messageOf } from '../platform/errors.js';
import { Committer } from '../store/committer.js';
import type { Reporter } from '../store/reporter.js';
import { Store, type StoreSettings } from '../store/store.js';
import type { Loader } from '../store/value-reader.js';
import { builtInExecutor, type SerialExecutor } from '../upkeep/executor.js';
import { Upkeep } from '../upkeep/upkeep.js';
import { InFlight } from './in-flight.js';
import { bufferLoader } from './loaders.js';
import { Reads } from './reads.js';
import { Writes } from './writes.js';

/** The working parts of a cache that is no stub, from opening to closing. */
export class OpenCache {
  readonly store: Store;
  readonly upkeep: Upkeep;
  readonly reads: Reads;
  readonly writes: Writes;
  readonly buffers: Loader<Buffer>;
  readonly inFlight = new InFlight();
  readonly #committer: Committer;

  /** Rejects with the reason to be a stub. */
  static async open(
    disk: Disk,
    settings: StoreSettings,
    reporter: Reporter,
    executor?: SerialExecutor,
  ): Promise<OpenCache> {
    const store = new Store(disk, settings, reporter);
    try {
      await loadJournal(store);
    } catch (cause) {
      await store.close();
      if (cause instanceof LarderError && cause.code === 'ERR_NEWER_FORMAT') throw cause;
      const message = `The directory ${disk.layout.directory} cannot be used for a cache: ${messageOf(cause)}`;
      throw new LarderError('ERR_UNUSABLE_DIRECTORY', message, { cause });
    }
    const cache = new OpenCache(store, executor ?? builtInExecutor(store.clock));
    // A program that always exits right after its work has no other time for upkeep. A caller's executor sets its own.
    if (executor) cache.upkeep.check();
    else await cache.upkeep.tidy();
    return cache;
  }

  private constructor(store: Store, executor: SerialExecutor) {
    this.store = store;
    this.upkeep = new Upkeep(store, executor);
    this.#committer = new Committer(store, this.upkeep);
    this.writes = new Writes(store, this.#committer, this.inFlight);
    this.reads = new Reads(store, this.writes, this.inFlight);
    this.buffers = bufferLoader(store);
  }

  async trim(): Promise<void> {
    await this.writes.settled();
    await this.upkeep.tidy();
  }

  async flush(): Promise<void> {
    await this.writes.settled();
    await this.store.saveRecency();
    await this.upkeep.flush();
  }

  async close(withFlush: boolean): Promise<void> {
    this.upkeep.beginClosing();
    this.writes.voidOpenEnded();
    await this.inFlight.idle();
    await this.#committer.close();
    if (withFlush) await this.flush();
    await this.upkeep.close();
    await this.store.close();
  }
}

async function loadJournal(store: Store): Promise<void> {
  const { journal, settings } = store;
  try {
    await journal.catchUp(settings.isReadOnly ? 'read' : 'create');
  } catch (error) {
    if (!journal.generation) throw error;
    // It was read but cannot be written to, and a read-only cache still has its entries to give.
    store.reporter.fault(error, 'open its journal for writing');
  }
  if (!journal.generation) throw new Error('it holds no cache.');
  settings.appVersion ??= store.index.appVersion;
  await store.stampVersion();
}
