// The journal's vocabulary. docs/format.md gives the bytes, and what each record does to the index.
import type { ValueFileKind } from '../platform/layout.js';

/** A value has one CRC-32 for each block of this size. */
export const BLOCK_SIZE = 256 * 2 ** 10;
/** How many records go into one append, and so into one slice of the event loop. */
export const MAX_BATCH = 256;
/** Keeps a put, with a checksum for each block, within the largest record. */
export const MAX_VALUE_SIZE = 256 * 2 ** 30;
export const MAX_BODY_SIZE = 8 * 2 ** 20;

/** Bytes that UTF-8 never uses, and no number here either: a key or metadata cannot imitate a frame. */
export const MARKER_FIRST = 0xff;
export const MARKER_SECOND = 0xfe;
/** In place of `MARKER_SECOND`: the frame was written as the copy of the one before it. */
export const MARKER_COPY = 0xfd;
export const LENGTH_DIGITS = 4;
export const CHECKSUM_DIGITS = 5;
export const HEADER_SIZE = 2 + LENGTH_DIGITS + CHECKSUM_DIGITS;

/** One version of a key: no two puts or moves ever share a file and offset. */
export interface Version {
  readonly key: string;
  readonly file: number;
  readonly offset: number;
}

export interface Entry extends Version {
  readonly length: number;
  readonly createdAt: number;
  /** `Infinity` for never. */
  readonly expiresAt: number;
  /** JSON, or empty. */
  readonly metadata: string;
  /** A JSON array of strings, or empty. */
  readonly tags: string;
  readonly checksums: readonly number[];
}

/** The entry that a writer saw under a key. A `file` of 0 means that it saw none. */
export type Expectation = Pick<Entry, 'file' | 'offset' | 'expiresAt'>;
export const NO_ENTRY: Expectation = { file: 0, offset: 0, expiresAt: Infinity };

/**
 * All that it takes to replace a row of a table without reading it. Tables never change, so this holds for any process
 * in which the row is still live.
 */
export interface RowSummary {
  /** The table's id. */
  readonly table: number;
  readonly position: number;
  readonly rowLength: number;
  readonly use: number;
  /** The entry's, as is what follows. */
  readonly size: number;
  readonly file: number;
  readonly length: number;
}

export interface PutRecord extends Entry {
  readonly type: 'put';
  /** Makes the put conditional. */
  readonly expected: Expectation | undefined;
  /** The key's row as the writer saw it. It only saves a search, and a conditional put has none. */
  readonly oldRow: RowSummary | undefined;
}

export interface DropRecord extends Version {
  readonly type: 'drop';
  readonly leavesGhost: boolean;
  /** For an entry that goes because it has expired. A renewal keeps its version, and must make the drop void. */
  readonly ifExpiresAt?: number | undefined;
}

export interface MoveRecord extends Version {
  readonly type: 'move';
  readonly toFile: number;
  readonly toOffset: number;
  readonly length: number;
}

export interface TouchRecord {
  readonly type: 'touch';
  readonly keys: readonly string[];
  /** For each key, which table to search first: its place in the checkpoint's list, plus one. It may be wrong, or absent. */
  readonly hints: readonly number[];
}

/** Says that somebody is at work on a key. */
export interface Reservation {
  readonly token: number;
  readonly owner: string;
  readonly renewedAt: number;
}

export interface ReserveRecord extends Reservation {
  readonly type: 'reserve';
  readonly key: string;
  readonly replaces: number;
}

export interface ClaimRecord {
  readonly type: 'claim';
  readonly file: number;
  readonly kind: ValueFileKind;
  readonly owner: string;
  readonly end: number;
  readonly syncedEnd: number;
}

export type JournalRecord =
  | PutRecord
  | { readonly type: 'remove'; readonly key: string }
  | DropRecord
  | MoveRecord
  | TouchRecord
  | { readonly type: 'clear' }
  | ClaimRecord
  | { readonly type: 'retire'; readonly file: number; readonly end: number }
  | { readonly type: 'synced'; readonly file: number; readonly end: number }
  | { readonly type: 'version'; readonly appVersion: string }
  | { readonly type: 'seal'; readonly nextId: number; readonly at: number }
  | { readonly type: 'checkpoint'; readonly state: string }
  | { readonly type: 'renew'; readonly key: string; readonly at: number; readonly expiresAt: number }
  | ReserveRecord
  | { readonly type: 'deleted'; readonly file: number }
  | { readonly type: 'swept'; readonly request: number };

export const TYPE_CODES = {
  put: 1,
  remove: 2,
  drop: 3,
  move: 4,
  touch: 5,
  clear: 6,
  claim: 7,
  retire: 8,
  synced: 9,
  version: 10,
  seal: 11,
  checkpoint: 12,
  renew: 13,
  reserve: 14,
  deleted: 15,
  swept: 16,
} as const satisfies Record<JournalRecord['type'], number>;

/** The code of a put that has an `oldRow`. */
export const OVERWRITE_CODE = 17;

export function blockCount(length: number): number {
  return Math.max(1, Math.ceil(length / BLOCK_SIZE));
}

/** The room that a value takes in a segment. An empty one takes a zero byte, since its offset is its identity. */
export function packedLength(length: number): number {
  return length || 1;
}

export function dropRecord({ key, file, offset }: Version, leavesGhost = false, ifExpiresAt?: number): DropRecord {
  return { type: 'drop', key, file, offset, leavesGhost, ifExpiresAt };
}

/** A wall-clock time as a record holds it. */
export function recordedTime(now: number): number {
  return Math.max(0, Math.floor(now));
}

export function expiryAfter(ttl: number, from: number): number {
  return from + ttl > Number.MAX_SAFE_INTEGER ? Infinity : from + ttl;
}

export function isSameVersion(a: Version | undefined, b: Version): boolean {
  return a !== undefined && a.file === b.file && a.offset === b.offset;
}

/** The bytes that an entry's metadata and tags add to the cache's size. */
export function labelSize({ metadata, tags }: Pick<Entry, 'metadata' | 'tags'>): number {
  return (metadata === '' ? 0 : Buffer.byteLength(metadata)) + (tags === '' ? 0 : Buffer.byteLength(tags));
}

/** The bytes that an entry adds to the cache's size. */
export function entrySize(entry: Entry): number {
  return entry.length + labelSize(entry);
}
