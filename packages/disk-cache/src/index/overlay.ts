import type { Cursor, EntryRow, Row } from '../table/cursor.js';
import { RANKS } from '../table/format.js';
import type { TableBuilder } from '../table/table-builder.js';
import { ExpiryHeap } from './expiry-heap.js';

/** Dead rows that are never worth sweeping out. A compaction starts a new overlay long before, unless it fails. */
const DEAD_ROW_SLACK = 2 ** 16;

/** The rows that have been made since the checkpoint, in memory. */
export class Overlay {
  readonly #entries = new Map<string, EntryRow>();
  readonly #ghosts = new Map<number, Row>();
  /** By rank, the rows that came in the order of their use, and then the moved ones, which keep an earlier use. */
  #queues = emptyQueues();
  #expiring = new ExpiryHeap();
  #deadRows = 0;

  get liveRows(): number {
    return this.#entries.size + this.#ghosts.size;
  }

  get soonestExpiry(): number {
    return this.#expiring.soonest;
  }

  find(key: string): EntryRow | undefined {
    return this.#entries.get(key);
  }

  findGhost(hash: number): Row | undefined {
    return this.#ghosts.get(hash);
  }

  /** Its key, or a ghost's hash, must have no live row here but `replaced`. */
  add(row: Row, replaced?: Row): void {
    if (replaced) this.#bury(replaced);
    if (row.entry) this.#entries.set(row.entry.key, row as EntryRow);
    else this.#ghosts.set(row.hash, row);
    this.#enqueue(row);
  }

  kill(row: Row): void {
    this.#bury(row);
    if (row.entry) this.#entries.delete(row.entry.key);
    else this.#ghosts.delete(row.hash);
  }

  expired(now: number): Iterable<EntryRow> {
    return this.#expiring.due(now);
  }

  cursors(rank: number): Cursor[] {
    return [this.#queue(rank).cursor(), this.#queue(RANKS + rank).cursor()];
  }

  /** The rows as they are now, whatever happens later. */
  freeze(): FrozenOverlay {
    return new FrozenOverlay(this.#queues.map((queue) => queue.liveRows()));
  }

  #bury(row: Row): void {
    row.isDead = true;
    if (++this.#deadRows < this.liveRows + DEAD_ROW_SLACK) return;
    const live = this.#queues.flatMap((queue) => queue.liveRows());
    this.#queues = emptyQueues();
    this.#expiring = new ExpiryHeap();
    this.#deadRows = 0;
    for (const kept of live) this.#enqueue(kept);
  }

  #enqueue(row: Row): void {
    const inOrder = this.#queue(row.rank);
    (row.use > inOrder.lastUse ? inOrder : this.#queue(RANKS + row.rank)).push(row);
    if (row.entry && row.entry.expiresAt !== Infinity) this.#expiring.add(row as EntryRow);
  }

  #queue(index: number): Queue {
    return this.#queues[index] as Queue;
  }
}

export class FrozenOverlay {
  readonly #queues: Row[][];

  constructor(queues: Row[][]) {
    this.#queues = queues;
  }

  get liveRows(): number {
    return this.#queues.reduce((sum, rows) => sum + rows.length, 0);
  }

  cursors(rank: number): Cursor[] {
    return [rank, RANKS + rank].map((index) => new ListCursor(this.#queues[index] as Row[], 0, false));
  }

  *rows(): Generator<Row> {
    for (const rows of this.#queues) yield* rows;
  }
}

function emptyQueues(): Queue[] {
  return Array.from({ length: 2 * RANKS }, () => new Queue());
}

/** Rows by use. It is sorted only when it is read. */
class Queue {
  lastUse = 0;
  #rows: Row[] = [];
  /** All rows before it are dead. */
  #head = 0;
  #isSorted = true;

  push(row: Row): void {
    this.#isSorted &&= row.use >= this.lastUse;
    this.lastUse = Math.max(this.lastUse, row.use);
    this.#rows.push(row);
  }

  cursor(): Cursor {
    if (!this.#isSorted) this.#sort();
    while (this.#rows[this.#head]?.isDead) this.#head++;
    return new ListCursor(this.#rows, this.#head, true);
  }

  liveRows(): Row[] {
    if (!this.#isSorted) this.#sort();
    return this.#rows.filter(({ isDead }) => !isDead);
  }

  #sort(): void {
    this.#rows = this.#rows.filter(({ isDead }) => !isDead).sort((a, b) => a.use - b.use);
    this.#head = 0;
    this.#isSorted = true;
  }
}

class ListCursor implements Cursor {
  use = Infinity;
  readonly #rows: readonly Row[];
  readonly #skipsDead: boolean;
  #place: number;

  constructor(rows: readonly Row[], start: number, skipsDead: boolean) {
    this.#rows = rows;
    this.#skipsDead = skipsDead;
    this.#place = start - 1;
    this.next();
  }

  row(): Row {
    return this.#rows[this.#place] as Row;
  }

  copyTo(builder: TableBuilder): void {
    builder.add(this.row());
  }

  next(): void {
    const rows = this.#rows;
    do this.#place++;
    while (this.#skipsDead && this.#place < rows.length && this.row().isDead);
    this.use = this.#place < rows.length ? this.row().use : Infinity;
  }
}
