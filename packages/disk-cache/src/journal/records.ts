// The journal's vocabulary. docs/format.md gives the bytes, and what each record does to the index.
import type { ValueFileKind } from '../platform/layout.js';

/** A value has one CRC-32 for each block of this size. */
export const BLOCK_SIZE = 256 * 2 ** 10;
/** Keeps a put, with a checksum for each block, within the largest record. */
export const MAX_VALUE_SIZE = 256 * 2 ** 30;
export const MAX_BODY_SIZE = 8 * 2 ** 20;

/** Bytes that UTF-8 never uses, and no number here either: a key or metadata cannot imitate a frame. */
export const MARKER_FIRST = 0xff;
export const MARKER_SECOND = 0xfe;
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

export interface PutRecord extends Entry {
  readonly type: 'put';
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
  | ({ readonly type: 'drop' } & Version)
  | ({ readonly type: 'move'; readonly toFile: number; readonly toOffset: number; readonly length: number } & Version)
  | { readonly type: 'touch'; readonly keys: readonly string[] }
  | { readonly type: 'clear' }
  | ClaimRecord
  | { readonly type: 'retire'; readonly file: number }
  | { readonly type: 'synced'; readonly file: number; readonly end: number }
  | { readonly type: 'version'; readonly appVersion: string }
  | { readonly type: 'seal'; readonly nextId: number };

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
} as const satisfies Record<JournalRecord['type'], number>;

export function blockCount(length: number): number {
  return Math.max(1, Math.ceil(length / BLOCK_SIZE));
}

/** The room that a value takes in a segment. An empty one takes a zero byte, since its offset is its identity. */
export function packedLength(length: number): number {
  return length || 1;
}

/** For a record that many entries depend on: one damaged byte leaves the other copy, and a repeat changes nothing. */
export function twice(record: JournalRecord): JournalRecord[] {
  return [record, record];
}

export function dropRecord({ key, file, offset }: Version): JournalRecord {
  return { type: 'drop', key, file, offset };
}

export function isSameVersion(a: Version | undefined, b: Version): boolean {
  return a !== undefined && a.file === b.file && a.offset === b.offset;
}

/** The bytes that an entry's metadata and tags add to the cache's size. */
export function labelSize({ metadata, tags }: Pick<Entry, 'metadata' | 'tags'>): number {
  return (metadata === '' ? 0 : Buffer.byteLength(metadata)) + (tags === '' ? 0 : Buffer.byteLength(tags));
}
