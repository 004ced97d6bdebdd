import type { Disk } from '../platform/disk.js';
import { LarderError } from '../platform/errors.js';
import type { TableShape } from './format.js';
import { PageCache } from './page-cache.js';
import { TableFile } from './table-file.js';

/** An instance's open tables. Successive indexes and their snapshots share them, and so their cached pages. */
export class TableFiles {
  /** Grows whenever rows are found to be lost, after which an index must count again. */
  losses = 0;
  readonly #disk: Disk;
  readonly #report: (error: LarderError) => void;
  readonly #cache = new PageCache();
  readonly #users = new Map<TableFile, number>();

  constructor(disk: Disk, report: (error: LarderError) => void) {
    this.#disk = disk;
    this.#report = report;
  }

  /** The file, not yet opened if it is new here. It is kept until it is released. */
  acquire(shape: TableShape): TableFile {
    let file = [...this.#users.keys()].find((known) => known.shape.id === shape.id);
    file ??= new TableFile(this.#disk, this.#cache, shape, (damaged, isLoss) => this.#noteDamage(damaged, isLoss));
    this.retain(file);
    return file;
  }

  retain(file: TableFile): void {
    this.#users.set(file, (this.#users.get(file) ?? 0) + 1);
  }

  release(file: TableFile): void {
    const users = this.#users.get(file) ?? 0;
    if (users > 1) return void this.#users.set(file, users - 1);
    this.#users.delete(file);
    file.dispose();
  }

  /** Whether a snapshot is reading one of the index's files, which must then stay open. */
  get isShared(): boolean {
    return [...this.#users.values()].some((users) => users > 1);
  }

  close(): void {
    for (const file of this.#users.keys()) file.dispose();
    this.#users.clear();
  }

  #noteDamage(file: TableFile, isLoss: boolean): void {
    if (isLoss) this.losses++;
    if (file.needsRewrite) return;
    const error = new LarderError('ERR_DAMAGED', `The index file ${file.path} is missing or damaged.`);
    // Later, since the user's callback may use the cache, which is in the middle of a lookup.
    void Promise.resolve().then(() => this.#report(error));
  }
}
