// Puts the kinds of upkeep together: what each needs of the others, and the order in which a pass does them.
import type { Journal } from '../journal/journal.js';
import type { Disk } from '../platform/disk.js';
import { Pacer } from '../platform/pacer.js';
import type { Catalog } from '../store/catalog.js';
import type { Reporter } from '../store/reporter.js';
import type { StoreSettings } from '../store/settings.js';
import type { Leases } from '../values/leases.js';
import type { SegmentReader } from '../values/segment-reader.js';
import { type Chore, type ChoreHost, ChoreRunner } from './chore.js';
import { Compaction } from './compaction.js';
import { FullDisk } from './full-disk.js';
import { Garbage } from './garbage.js';
import { OldFiles } from './old-files.js';
import { Reclaim } from './reclaim.js';
import { Sweep } from './sweep.js';
import { Sync } from './sync.js';
import { Trim } from './trim.js';
import { Turn } from './turn.js';

export interface ChoresParts {
  readonly disk: Disk;
  readonly settings: StoreSettings;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly segments: SegmentReader;
  readonly leases: Leases;
  readonly reporter: Reporter;
  closeFile(id: number): void;
}

export class Chores {
  readonly inOrder: readonly ChoreRunner[];
  readonly trim: ChoreRunner;
  readonly turn: Turn;
  readonly sweep: Sweep;
  readonly garbage: Garbage;
  readonly compaction: Compaction;
  readonly #reclaim: Reclaim;
  readonly #parts: ChoresParts;

  constructor(parts: ChoresParts) {
    const { disk, journal, catalog, reporter, leases } = parts;
    // Upkeep has a pacer of its own, so that neither it nor the callers starve the other.
    const pacer = new Pacer(disk.clock);
    const host: ChoreHost = {
      clock: disk.clock,
      prepare: () => journal.catchUp().then(() => this.mayRun),
      report: (error, doing) => reporter.upkeepFault(error, doing),
    };
    const runner = (chore: Chore): ChoreRunner => new ChoreRunner(chore, host);
    const turn = new Turn(disk.platform, journal, catalog);
    const sweep = new Sweep(disk, journal, pacer);
    const garbage = new Garbage(disk, journal, leases);
    const oldFiles = new OldFiles(disk, journal);
    const onCompacted = (wasDamaged: boolean): void => {
      oldFiles.request();
      // In a long run, this is how the leftovers of other processes' crashes come to be freed.
      sweep.request(wasDamaged);
    };
    this.compaction = new Compaction({ disk, journal, turn, pacer, onCompacted });
    const compaction = runner(this.compaction);
    const deletions = [runner(garbage), runner(oldFiles)];
    const betweenBatches = async (): Promise<void> => {
      for (const chore of [compaction, ...deletions]) {
        if (!chore.running && chore.isDue('background')) await chore.run('background');
      }
    };

    this.#parts = parts;
    this.turn = turn;
    this.sweep = sweep;
    this.garbage = garbage;
    this.#reclaim = new Reclaim({ ...parts, turn, pacer, betweenBatches });
    this.trim = runner(new Trim({ ...parts, clock: disk.clock, pacer, betweenBatches }));
    this.inOrder = [
      runner(new FullDisk({ ...parts, sweep, garbage, pacer })),
      this.trim,
      runner(sweep),
      runner(this.#reclaim),
      runner(new Sync(disk, journal)),
      compaction,
      ...deletions,
    ];
  }

  /** Whether the cache is this instance's to change. */
  get mayRun(): boolean {
    const { settings, journal, catalog } = this.#parts;
    return !settings.isReadOnly && journal.replay?.base !== undefined && catalog.isOwnVersion;
  }

  close(): Promise<void> {
    return this.#reclaim.close();
  }
}
