import type { Steps } from '../platform/pacer.js';
import {
  BLOCK_SIZE,
  type DropRecord,
  type Entry,
  type Expectation,
  entrySize,
  isSameVersion,
  type JournalRecord,
  type MoveRecord,
  NO_ENTRY,
  type PutRecord,
  packedLength,
  type Reservation,
  type RowSummary,
  type Version,
} from '../records/records.js';
import type { Cursor, EntryRow, Row } from '../table/cursor.js';
import { RANKS } from '../table/format.js';
import type { Table } from '../table/table.js';
import type { TableFiles } from '../table/table-files.js';
import {
  type Candidates,
  ghostOf,
  MAIN_GHOST,
  maxGhosts,
  newPolicyState,
  type PolicyState,
  PROBATION,
  PROBATION_GHOST,
  rankAfterGhost,
  rankAfterUse,
} from './policy.js';
import { Reservations } from './reservations.js';
import { Rows } from './rows.js';
import { Snapshot } from './snapshot.js';
import { type ValueFile, ValueFiles, type ValueFilesState } from './value-files.js';

/** Ghosts of each rank forgotten as an entry leaves, so that they dwindle with a cache that shrinks. */
const GHOSTS_SHED_AT_ONCE = 4;

interface Totals {
  count: number;
  /** Bytes of values, metadata and tags. */
  size: number;
  probationSize: number;
  /** Live rows by rank. */
  ranks: number[];
}

/** All of the index but its rows, as a checkpoint keeps it. */
export interface IndexState {
  readonly seed: number;
  readonly clock: number;
  readonly appVersion?: string | undefined;
  readonly totals: Totals;
  readonly policy: PolicyState;
  readonly files?: ValueFilesState;
  readonly reservations: [string, Reservation][];
}

export function emptyState(seed: number): IndexState {
  return { seed, clock: 0, totals: noTotals(), policy: newPolicyState(), reservations: [] };
}

/** The state of the cache: a checkpoint, and a fold over the records since, so every process comes to the same one. */
export class CacheIndex implements Candidates {
  readonly rows: Rows;
  readonly files: ValueFiles;
  readonly reservations: Reservations;
  readonly policy: PolicyState;
  appVersion: string | undefined;
  /** Ticks once for each use of an entry. */
  clock: number;
  readonly #pool: TableFiles;
  #totals: Totals;
  #knownLosses: number;
  #changes = 0;
  #repeatedUses = 0;

  constructor(state: IndexState, tables: Table[], pool: TableFiles, onFileReleased: (file: ValueFile) => void) {
    this.rows = new Rows(state.seed, tables);
    this.files = new ValueFiles(onFileReleased, state.files);
    this.reservations = new Reservations(state.reservations);
    this.policy = state.policy;
    this.appVersion = state.appVersion;
    this.clock = state.clock;
    this.#totals = state.totals;
    this.#pool = pool;
    this.#knownLosses = tables.some(({ file }) => file.isLost) ? -1 : pool.losses;
  }

  get count(): number {
    return this.#totals.count;
  }

  get size(): number {
    return this.#totals.size;
  }

  get probationCount(): number {
    return this.#rowsOfRank(PROBATION);
  }

  get probationSize(): number {
    return this.#totals.probationSize;
  }

  /** What it costs to apply the records since the checkpoint: one for each, and for each key of a touch. */
  get changes(): number {
    return this.#changes + (this.#repeatedUses >> 3);
  }

  get ghostCount(): number {
    return this.#rowsOfRank(PROBATION_GHOST) + this.#rowsOfRank(MAIN_GHOST);
  }

  /** Rows were lost to damage, so the totals are too high until `recount`. */
  get needsRecount(): boolean {
    return this.#knownLosses !== this.#pool.losses;
  }

  /** It may read a table, and throws if the disk refuses. */
  get(key: string): Entry | undefined {
    return this.rows.find(key)?.entry;
  }

  holds(version: Version): boolean {
    return isSameVersion(this.get(version.key), version);
  }

  cursor(rank: number): Cursor {
    return this.rows.cursor(rank);
  }

  snapshot(): Snapshot {
    return new Snapshot(this.rows, this.#pool);
  }

  save(): IndexState {
    return {
      seed: this.rows.seed,
      clock: this.clock,
      appVersion: this.appVersion,
      totals: { ...this.#totals, ranks: [...this.#totals.ranks] },
      policy: { ...this.policy },
      files: this.files.save(),
      reservations: this.reservations.save(),
    };
  }

  /** Gives whether the record took effect. If a table cannot be read it throws, and the index is of no further use. */
  apply(record: JournalRecord): boolean {
    this.#changes++;
    switch (record.type) {
      case 'put':
        return this.#put(record);
      case 'remove':
        return this.#leave(this.rows.find(record.key), false);
      case 'drop':
        return this.#drop(record);
      case 'move':
        return this.#move(record);
      case 'touch':
        this.#changes--;
        for (let i = 0; i < record.keys.length; i++) {
          const row = this.rows.find(record.keys[i] as string, undefined, record.hints[i]);
          // A key that is in the overlay already needs no lookup in the tables, and costs about an eighth.
          if (row && !row.table) this.#repeatedUses++;
          else this.#changes++;
          if (row) this.#use(row, row.entry);
        }
        return true;
      case 'renew': {
        const row = this.rows.find(record.key);
        if (!row || row.entry.expiresAt <= record.at) return false;
        this.#use(row, { ...row.entry, expiresAt: record.expiresAt });
        return true;
      }
      case 'clear':
        // A blob still being written is a put that has not happened yet.
        this.#empty(true);
        return true;
      case 'version':
        if (record.appVersion === this.appVersion) return false;
        this.appVersion = record.appVersion;
        this.#empty(false);
        return true;
      case 'claim':
        return this.files.claim(record);
      case 'retire':
        return this.files.retire(record.file, record.end);
      case 'synced':
        return this.files.noteSynced(record.file, record.end);
      case 'deleted':
        return this.files.garbage.delete(record.file);
      case 'swept':
        this.files.sweepsDone = Math.max(this.files.sweepsDone, Math.min(record.request, this.files.sweepsAsked));
        return true;
      case 'reserve':
        return this.reservations.apply(record);
      case 'seal':
        this.reservations.prune(record.at);
        this.files.limitGarbage();
        return true;
      case 'checkpoint':
        return true;
    }
  }

  /** Reads every row, and takes the totals from those that are left. No record may be applied meanwhile. */
  *recount(): Steps<void> {
    const totals = noTotals();
    const files = this.files.uncounted();
    const tables = this.rows.tables.filter(({ file }) => !file.isLost);
    this.rows.keepTables(tables);
    for (let rank = 0; rank < RANKS; rank++) {
      for (const cursor = this.cursor(rank); cursor.use !== Infinity; cursor.next()) {
        const row = cursor.row();
        if (!row) continue;
        tally(totals, row, 1);
        if (row.entry) files.occupy(row.entry, 1);
        if ((totals.ranks[rank] as number) % 256 === 0) yield;
      }
    }
    if (tables.some(({ file }) => file.isLost)) return yield* this.recount();
    this.#totals = totals;
    this.files.adoptCounts(files);
    this.#knownLosses = this.#pool.losses;
  }

  #put(entry: PutRecord): boolean {
    const file = this.files.open(entry.file);
    if (!file || (file.kind === 'segment' && entry.length > BLOCK_SIZE)) return false;
    // The value takes up space even if its put is void.
    this.files.extend(file, entry.offset + packedLength(entry.length));
    const hash = this.rows.hash(entry.key);
    const table = entry.oldRow && this.rows.tableOf(entry.oldRow);
    const old = table ? undefined : this.rows.find(entry.key, hash);
    if (entry.expected && !isExpected(old?.entry ?? NO_ENTRY, entry.expected)) return false;
    this.files.occupy(entry, 1);
    if (table) {
      this.#replaceUnread(table, entry.oldRow as RowSummary, hash, entry);
    } else if (old) {
      this.files.occupy(old.entry, -1);
      this.#use(old, entry);
    } else {
      this.#replace(undefined, { rank: this.#rankOfNewcomer(hash), use: ++this.clock, hash, entry });
    }
    if (file.kind === 'blob') this.files.retire(file.id);
    return true;
  }

  /** Spares those who follow a busy writer three small reads for each put. */
  #replaceUnread(table: Table, old: RowSummary, hash: number, entry: Entry): void {
    const oldRank = table.rankAt(old.position);
    const rank = rankAfterUse({ rank: oldRank, use: old.use }, this.clock, this.count);
    this.files.occupy(old, -1);
    table.kill(old.position, old.rowLength);
    tallyRow(this.#totals, oldRank, old.size, -1);
    this.#replace(undefined, { rank, use: ++this.clock, hash, entry });
  }

  #rankOfNewcomer(hash: number): number {
    const ghost = this.ghostCount > 0 ? this.rows.findGhost(hash) : undefined;
    if (!ghost) return PROBATION;
    this.#remove(ghost);
    return rankAfterGhost(this.policy, ghost, this.count);
  }

  #use(row: EntryRow, entry: Entry): void {
    this.#replace(row, { rank: rankAfterUse(row, this.clock, this.count), use: ++this.clock, hash: row.hash, entry });
  }

  #drop(drop: DropRecord): boolean {
    const row = this.rows.find(drop.key);
    if (!row || !isSameVersion(row.entry, drop)) return false;
    if (drop.ifExpiresAt !== undefined && drop.ifExpiresAt !== row.entry.expiresAt) return false;
    return this.#leave(row, drop.leavesGhost);
  }

  #leave(row: EntryRow | undefined, leavesGhost: boolean): boolean {
    if (!row) return false;
    this.#remove(row);
    // Another key with the same hash may have left one.
    if (leavesGhost) this.#replace(this.rows.findGhost(row.hash), ghostOf(this.policy, row));
    this.#shedGhosts(PROBATION_GHOST);
    this.#shedGhosts(MAIN_GHOST);
    return true;
  }

  #shedGhosts(rank: number): void {
    for (let i = 0; i < GHOSTS_SHED_AT_ONCE && this.#rowsOfRank(rank) > maxGhosts(rank, this.count); i++) {
      this.#remove(this.cursor(rank).row());
    }
  }

  #move(move: MoveRecord): boolean {
    const { toFile, toOffset, length } = move;
    const target = this.files.open(toFile);
    if (target?.kind !== 'segment') return false;
    // The copy takes up space even if it came too late.
    this.files.extend(target, toOffset + packedLength(length));
    const row = this.rows.find(move.key);
    if (!row || !isSameVersion(row.entry, move) || row.entry.length !== length || length > BLOCK_SIZE) return false;
    const entry = { ...row.entry, file: toFile, offset: toOffset };
    this.files.occupy(entry, 1);
    this.files.occupy(row.entry, -1);
    this.#replace(row, { rank: row.rank, use: row.use, hash: row.hash, entry });
    return true;
  }

  #replace(old: Row | undefined, row: Pick<Row, 'rank' | 'use' | 'hash' | 'entry'>): void {
    if (old) tally(this.#totals, old, -1);
    tally(this.#totals, row, 1);
    this.rows.put(old, row);
  }

  #remove(row: Row | undefined): boolean {
    if (!row) return false;
    tally(this.#totals, row, -1);
    this.rows.kill(row);
    if (row.entry) this.files.occupy(row.entry, -1);
    return true;
  }

  #empty(keepsOpenBlobs: boolean): void {
    this.rows.clear();
    this.files.releaseAll(keepsOpenBlobs);
    this.#totals = noTotals();
    Object.assign(this.policy, newPolicyState());
  }

  #rowsOfRank(rank: number): number {
    return this.#totals.ranks[rank] as number;
  }
}

function noTotals(): Totals {
  return { count: 0, size: 0, probationSize: 0, ranks: new Array<number>(RANKS).fill(0) };
}

function tally(totals: Totals, { rank, entry }: Pick<Row, 'rank' | 'entry'>, sign: 1 | -1): void {
  tallyRow(totals, rank, entry && entrySize(entry), sign);
}

/** A ghost has no size. */
function tallyRow(totals: Totals, rank: number, size: number | undefined, sign: 1 | -1): void {
  (totals.ranks[rank] as number) += sign;
  if (size === undefined) return;
  totals.count += sign;
  totals.size += sign * size;
  if (rank === PROBATION) totals.probationSize += sign * size;
}

function isExpected(found: Expectation, expected: Expectation): boolean {
  return found.file === expected.file && found.offset === expected.offset && found.expiresAt === expected.expiresAt;
}
