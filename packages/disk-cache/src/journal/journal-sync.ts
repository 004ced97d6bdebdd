import { type Disk, settleAll } from '../platform/disk.js';
import { GroupedJob } from '../platform/grouped-job.js';
import type { Replay } from './replay.js';

/** Puts the journal on stable storage, and remembers what need not be synced again. */
export class JournalSync {
  readonly #disk: Disk;
  readonly #currentReplay: () => Replay | undefined;
  readonly #syncs = new GroupedJob(() => this.#sync(true));
  /** For each replay whose folders are synced, how many of its sealed journals are too. */
  readonly #syncedSeals = new WeakMap<Replay, number>();

  constructor(disk: Disk, currentReplay: () => Replay | undefined) {
    this.#disk = disk;
    this.#currentReplay = currentReplay;
  }

  /** Every record read so far. Simultaneous callers share one sync. */
  all(): Promise<void> {
    return this.#syncs.run();
  }

  /** All that leads to the current journal, but not its records. */
  pathToCurrent(): Promise<void> {
    return this.#sync(false);
  }

  idle(): Promise<void> {
    return this.#syncs.idle();
  }

  async #sync(withCurrent: boolean): Promise<void> {
    const disk = this.#disk;
    const replay = this.#currentReplay();
    if (!replay) return;
    const synced = this.#syncedSeals.get(replay);
    const seals = replay.sealedPaths.length;
    const paths = [...replay.sealedPaths.slice(synced), ...(withCurrent ? [replay.file.path] : [])];
    const syncs = paths.map((path) => disk.syncFile(path));
    // Whoever wrote a checkpoint has synced the folders.
    if (synced === undefined && !replay.base?.checkpoint) syncs.push(disk.syncFolderPath());
    await settleAll(syncs);
    this.#syncedSeals.set(replay, seals);
  }
}
