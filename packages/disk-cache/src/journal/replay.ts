import { CacheIndex, emptyState } from '../index/cache-index.js';
import { parseCheckpoint } from '../index/checkpoint.js';
import type { ValueFile } from '../index/value-files.js';
import type { Disk } from '../platform/disk.js';
import { compareGenerations, type Generation } from '../platform/layout.js';
import type { Steps } from '../platform/pacer.js';
import { READ_SIZE, type RecordVisitor } from '../records/record-scanner.js';
import type { JournalRecord } from '../records/records.js';
import type { Table } from '../table/table.js';
import type { TableFiles } from '../table/table-files.js';
import { type Base, listJournals, MIGRATED } from './generations.js';
import { JournalFile } from './journal-file.js';

/** What every replay of one instance has in common. */
export interface ReplayContext {
  readonly disk: Disk;
  readonly tableFiles: TableFiles;
  /** The id that marks this instance's records. */
  readonly writer: number;
  /** `isOwn`: a record of this instance let the file go, so deleting it is this instance's job. */
  onFileReleased(file: ValueFile, isOwn: boolean): void;
}

/** An index, and the place in the chain of journal files up to which it has been folded. */
export class Replay {
  readonly index: CacheIndex;
  /** Where it started. A format 1 cache that has not been migrated has none. */
  readonly base: Base | undefined;
  /** The checkpoint's tables, whether or not the index still has rows in them. */
  readonly tables: readonly Table[];
  /** The journals between the base and the current one. */
  readonly sealedPaths: string[] = [];
  file!: JournalFile;
  /** A later checkpoint has been read. The index is still right, but must not be built on for the next one. */
  isSuperseded = false;
  /** Something that a new process would read is damaged or missing. */
  hasDamage = false;
  /** Files that a new process would need have gone while this one had them. Only it can still write them again. */
  hasLostFiles = false;
  /** Another process may still have those rows in memory, and judge conditions by them, until the next checkpoint. */
  hasLostRows = false;
  readonly #context: ReplayContext;
  #sealedBytes = 0;
  /** Collects the results of an append as its records are read back. */
  #outcomes: boolean[] | undefined;
  /** Some of the last append may lie unread, and would be taken for the next one's. */
  #isUnsettled = false;
  #isApplyingOwn = false;
  /** A record was applied by half, or a file could not be opened again. */
  #isUnusable = false;

  constructor(context: ReplayContext, base: Base | undefined, tables: Table[]) {
    const state = base?.checkpoint ?? emptyState(context.disk.platform.randomId() | 0);
    this.#context = context;
    this.base = base;
    this.tables = tables;
    this.index = new CacheIndex(state, [...tables], context.tableFiles, (file) =>
      context.onFileReleased(file, this.#isApplyingOwn),
    );
  }

  /** Bytes of records that a new process would have to apply. */
  get tailBytes(): number {
    return this.#sealedBytes + this.file.position - (this.base?.checkpointBytes ?? 0);
  }

  /** Bytes of the checkpoint's tables that hold no live row. */
  get deadTableBytes(): number {
    let bytes = 0;
    for (const { file } of this.tables) bytes += file.size;
    for (const table of this.index.rows.tables) bytes -= table.liveBytes;
    return bytes;
  }

  get isDamaged(): boolean {
    return (
      this.hasDamage ||
      this.hasLostFiles ||
      this.file.skippedBytes > 0 ||
      this.tables.some(({ file }) => file.needsRewrite)
    );
  }

  /** Whether it can go on with no more than reading its file. */
  get isReady(): boolean {
    const { file } = this;
    return (
      file.isOpen &&
      !file.successor &&
      !file.isLost &&
      !this.isSuperseded &&
      !this.#isUnusable &&
      !this.index.needsRecount
    );
  }

  get isWritable(): boolean {
    return this.isReady && !this.#isUnsettled && this.base !== undefined;
  }

  readonly visit: RecordVisitor = (record, writer) => {
    const wasUnusable = this.#isUnusable;
    this.#isApplyingOwn = writer === this.#context.writer;
    this.#isUnusable = true;
    const tookEffect = this.index.apply(record) && (record.type !== 'checkpoint' || this.#meetCheckpoint(record.state));
    this.#isUnusable = wasUnusable;
    if (this.#isApplyingOwn) this.#outcomes?.push(tookEffect);
    return true;
  };

  /** Reads what is new, if that is little, and gives whether the index is now current. */
  poll(byPath: boolean): boolean {
    if (!this.isReady) return false;
    const { file } = this;
    file.look(byPath);
    if (file.unread > 0 && file.unread <= READ_SIZE) file.read(this.visit);
    if (file.unread > 0 || !this.isReady) return false;
    this.#isUnsettled = false;
    return true;
  }

  /**
   * Reads all that has been written by now, and no more, however fast others write. Gives false if the index must be
   * loaded afresh: it cannot get there, or, with `prefersCheckpoint`, a later checkpoint is the shorter way.
   */
  *advance(prefersCheckpoint: boolean): Steps<boolean> {
    if (this.#isUnusable || !(this.file.isOpen || this.#wake())) return false;
    for (;;) {
      const { file } = this;
      file.look(true);
      while (file.unread > 0 && !(prefersCheckpoint && this.isSuperseded)) {
        file.read(this.visit);
        yield;
      }
      if (file.isLost || (prefersCheckpoint && this.isSuperseded)) return false;
      this.#isUnsettled = false;
      if (!file.successor) return true;
      if (!this.base) return this.#isMigrationStalled();
      if (!this.#follow(file.successor)) return false;
    }
  }

  /** Appends `bytes`, which are `records`, in one write. Gives false if `readBack` must complete `outcomes`. */
  write(records: readonly JournalRecord[], bytes: Uint8Array, outcomes: boolean[]): boolean {
    const { file } = this;
    this.#isUnsettled = true;
    if (!file.append(bytes) || records[0]?.type === 'seal' || !file.pass(bytes)) return false;
    this.#outcomes = outcomes;
    try {
      for (const record of records) this.visit(record, this.#context.writer);
    } finally {
      this.#outcomes = undefined;
    }
    this.#isUnsettled = false;
    return true;
  }

  /** Reads past the last write, or up to a seal that came before it. */
  *readBack(outcomes: boolean[]): Steps<void> {
    this.#outcomes = outcomes;
    try {
      while (this.file.unread > 0) {
        this.file.read(this.visit);
        if (this.file.unread > 0) yield;
      }
      this.#isUnsettled = false;
    } finally {
      this.#outcomes = undefined;
    }
  }

  /** The files that a new process would start from, but that are no longer where they were. */
  findMissingFiles(): string[] {
    const { disk } = this.#context;
    const paths = [...this.sealedPaths];
    if (this.base?.checkpoint?.tables.some(({ deadRows }) => deadRows > 0)) {
      paths.push(disk.layout.deadRows(this.base.generation));
    }
    const tables = this.tables.map(({ file }) => file).filter((file) => !file.isInPlace());
    return [...paths.filter((path) => !disk.statSync(path)), ...tables.map(({ path }) => path)];
  }

  /** Closes its files until it next advances. */
  rest(): void {
    if (!this.file.isOpen) return;
    try {
      this.file.rest();
    } catch {
      this.#isUnusable = true;
      this.file.close();
    }
    for (const { file } of this.tables) file.close();
  }

  close(): void {
    this.#isUnusable = true;
    this.file?.close();
    for (const { file } of this.tables) this.#context.tableFiles.release(file);
  }

  #wake(): boolean {
    this.#isUnusable = true;
    this.#isUnusable = !(this.file.wake() && this.tables.every(({ file }) => file.open()));
    return !this.#isUnusable;
  }

  #meetCheckpoint(json: string): boolean {
    const { generation } = this.file;
    if (this.base?.checkpoint && compareGenerations(this.base.generation, generation) === 0) return false;
    const isValid = parseCheckpoint(json, generation) !== undefined;
    this.isSuperseded ||= isValid;
    return isValid;
  }

  #follow(successor: Generation): boolean {
    const sealed = this.file;
    const next = JournalFile.open(this.#context.disk, successor);
    if (!next) return false;
    this.file = next;
    this.#sealedBytes += sealed.position;
    this.hasDamage ||= sealed.skippedBytes > 0;
    this.sealedPaths.push(sealed.path);
    sealed.close();
    return true;
  }

  /** A migration has sealed format 1's journal and got no further since, so there can be no news. */
  #isMigrationStalled(): boolean {
    const { disk } = this.#context;
    const isMigrationSeal = this.file.successor?.id === MIGRATED.id;
    return (
      isMigrationSeal &&
      !this.file.isGone &&
      listJournals(disk).length === 0 &&
      disk.statSync(disk.layout.valuesInUse) !== undefined
    );
  }
}
