// A table file: the rows, and then two copies of a directory of 32-bit words. docs/format.md has the details.
import { endianness } from 'node:os';
import { crc32 } from 'node:zlib';
import type { Generation } from '../platform/layout.js';

/** Rows lie in a table by rank, and within a rank by last use. The policy says what the ranks mean. */
export const ENTRY_RANKS = 5;
export const RANKS = 7;

/** A bucket holds a row's position plus one in its low bits, and some bits of the row's hash above them. */
export const POSITION_BITS = 20;
export const MAX_ROWS = 2 ** POSITION_BITS - 1;
/** Keeps offsets within a word. */
export const MAX_ROW_BYTES = 2 ** 30;

// The words of a row's slot. The last two take two words each, the low one first.
export const HASH = 0;
export const OFFSET = 1;
export const LENGTH = 2;
export const FILE = 3;
export const USE = 4;
export const EXPIRES_AT = 6;
export const SLOT_WORDS = 8;

export const PAGE_SIZE = 1024;
/** The last word of a page of the directory is its checksum. */
export const WORDS_PER_PAGE = PAGE_SIZE / 4 - 1;

/** What it takes to read a table. It is kept in the checkpoint, so the file has no header. */
export interface TableShape extends Generation {
  /** How many rows there are of each rank. */
  readonly ranks: readonly number[];
  readonly rowBytes: number;
  /** How many rows have an expiry. */
  readonly expiring: number;
}

/** Where each part of the directory starts, in words. The slots come first. */
export class Sections {
  readonly rows: number;
  /** Rows that are entries. The rest are ghosts, which have a slot and no bytes. */
  readonly entries: number;
  readonly bucketCount: number;
  readonly buckets: number;
  readonly byFile: number;
  readonly byExpiry: number;
  readonly words: number;
  /** The size of one copy, with its checksums. */
  readonly bytes: number;

  constructor({ ranks, expiring }: Pick<TableShape, 'ranks' | 'expiring'>) {
    this.rows = ranks.reduce((sum, count) => sum + count, 0);
    this.entries = ranks.slice(0, ENTRY_RANKS).reduce((sum, count) => sum + count, 0);
    this.bucketCount = 2 * this.rows + 1;
    this.buckets = this.rows * SLOT_WORDS;
    this.byFile = this.buckets + this.bucketCount;
    this.byExpiry = this.byFile + this.entries;
    this.words = this.byExpiry + expiring;
    this.bytes = 4 * (this.words + Math.ceil(this.words / WORDS_PER_PAGE));
  }

  /** Where the search for a hash starts. */
  firstBucket(hash: number): number {
    return Math.floor(((hash >>> 0) * this.bucketCount) / 2 ** 32);
  }
}

export function tableSize(shape: TableShape): number {
  return shape.rowBytes + 2 * new Sections(shape).bytes;
}

/** The seed is the cache's own, so that nobody can choose keys that share a bucket. */
export function hashKey(key: string, seed: number): number {
  let hash = seed | 0;
  for (let i = 0; i < key.length; i++) {
    hash = Math.imul(hash ^ key.charCodeAt(i), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/** It starts from the page's place, so that a page of another table or position fails it. */
export function pageChecksum(payload: Uint8Array, table: Generation, page: number): number {
  return crc32(payload, (table.id + page) % 2 ** 32);
}

const IS_BIG_ENDIAN = endianness() === 'BE';

/** Turns words from this machine's byte order into the file's, or back. */
export function swapToLittleEndian(words: Buffer): void {
  if (IS_BIG_ENDIAN) words.swap32();
}
