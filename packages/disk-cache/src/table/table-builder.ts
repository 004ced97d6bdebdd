import type { Generation } from '../platform/layout.js';
import type { Steps } from '../platform/pacer.js';
import { RecordEncoder } from '../records/record-encoder.js';
import type { Row } from './cursor.js';
import {
  EXPIRES_AT,
  FILE,
  HASH,
  LENGTH,
  MAX_ROW_BYTES,
  OFFSET,
  PAGE_SIZE,
  POSITION_BITS,
  pageChecksum,
  RANKS,
  Sections,
  SLOT_WORDS,
  swapToLittleEndian,
  type TableShape,
  USE,
  WORDS_PER_PAGE,
} from './format.js';
import { inSteps, sortByKeys } from './radix-sort.js';
import type { TableFile } from './table-file.js';

/** Rows go to the file in pieces of about this size. */
const PIECE_SIZE = 2 ** 20;

/** Lays out one table in memory, but for its rows' bytes, which the caller takes away as they gather. */
export class TableBuilder {
  /** The rank of the rows being added. It may only grow. */
  rank = 0;
  readonly #capacity: number;
  /** The directory. The slots fill its start, and the rest follows from them. */
  readonly #words: Int32Array;
  readonly #ranks = new Array<number>(RANKS).fill(0);
  readonly #encoder: RecordEncoder;
  #rows = 0;
  #rowBytes = 0;
  #hasExpiring = false;

  constructor(capacity: number) {
    this.#capacity = capacity;
    this.#words = new Int32Array(new Sections({ ranks: [capacity], expiring: capacity }).words);
    this.#encoder = new RecordEncoder(0, Math.min(128 * capacity, 1.25 * PIECE_SIZE));
  }

  get isFull(): boolean {
    return this.#rows === this.#capacity || this.#rowBytes >= MAX_ROW_BYTES;
  }

  get hasPiece(): boolean {
    return this.#encoder.length >= PIECE_SIZE;
  }

  /** The bytes hold until the next row is added. */
  takePiece(): Buffer {
    return this.#encoder.take();
  }

  add({ hash, use, entry }: Row): void {
    const slot = this.#rows * SLOT_WORDS;
    const before = this.#encoder.length;
    this.#words[slot + HASH] = hash;
    this.#setWide(slot + USE, use);
    if (entry) {
      this.#encoder.addRow(entry);
      this.#words[slot + FILE] = entry.file;
      if (entry.expiresAt !== Infinity) this.#setWide(slot + EXPIRES_AT, entry.expiresAt);
    }
    this.#finishRow(slot, this.#encoder.length - before);
  }

  /** Adds a row of another table without decoding it. */
  copy(source: TableFile, position: number): void {
    const words = this.#words;
    const slot = this.#rows * SLOT_WORDS;
    source.copyWords(position * SLOT_WORDS, SLOT_WORDS, words, slot);
    const length = words[slot + LENGTH] as number;
    if (length > 0) source.copyRow(words[slot + OFFSET] as number, length, this.#encoder);
    this.#finishRow(slot, length);
  }

  /** Gives the table's shape, the soonest expiry in it (0 for none), and one copy of its directory. */
  *finish(name: Generation): Steps<{ shape: TableShape; soonestExpiry: number; directory: Buffer }> {
    const words = this.#words;
    const { entries } = new Sections({ ranks: this.#ranks, expiring: 0 });
    const all = new Int32Array(entries);
    for (let position = 0; position < entries; position++) all[position] = position;
    const expiring = this.#hasExpiring ? all.filter((position) => this.#expiry(position) !== 0) : all.subarray(0, 0);
    const shape = { ...name, ranks: this.#ranks, rowBytes: this.#rowBytes, expiring: expiring.length };
    const sections = new Sections(shape);

    yield* this.#fillBuckets(sections);
    words.set(yield* this.#sortBy(FILE, all), sections.byFile);
    const byExpiry = yield* this.#sortBy(EXPIRES_AT + 1, yield* this.#sortBy(EXPIRES_AT, expiring));
    words.set(byExpiry, sections.byExpiry);
    const soonestExpiry = byExpiry.length === 0 ? 0 : this.#expiry(byExpiry[0] as number);
    return { shape, soonestExpiry, directory: yield* this.#paginate(name, sections) };
  }

  #finishRow(slot: number, length: number): void {
    this.#words[slot + OFFSET] = this.#rowBytes;
    this.#words[slot + LENGTH] = length;
    this.#hasExpiring ||= this.#expiry(this.#rows) !== 0;
    this.#rowBytes += length;
    this.#rows++;
    (this.#ranks[this.rank] as number)++;
  }

  #setWide(index: number, value: number): void {
    this.#words[index] = value;
    this.#words[index + 1] = value / 2 ** 32;
  }

  #expiry(position: number): number {
    const index = position * SLOT_WORDS + EXPIRES_AT;
    return ((this.#words[index] as number) >>> 0) + (this.#words[index + 1] as number) * 2 ** 32;
  }

  *#fillBuckets(sections: Sections): Steps<void> {
    const words = this.#words;
    const { buckets, bucketCount, rows } = sections;
    yield* inSteps(rows, (start, end) => {
      for (let position = start; position < end; position++) {
        const hash = words[position * SLOT_WORDS + HASH] as number;
        let bucket = sections.firstBucket(hash);
        while (words[buckets + bucket] !== 0) bucket = bucket + 1 === bucketCount ? 0 : bucket + 1;
        words[buckets + bucket] = (hash << POSITION_BITS) | (position + 1);
      }
    });
  }

  *#sortBy(column: number, positions: Int32Array): Steps<Int32Array> {
    const keys = new Int32Array(positions.length);
    for (let i = 0; i < keys.length; i++)
      keys[i] = this.#words[(positions[i] as number) * SLOT_WORDS + column] as number;
    return yield* sortByKeys(positions, keys);
  }

  *#paginate(name: Generation, { words, bytes }: Sections): Steps<Buffer> {
    const source = Buffer.from(this.#words.buffer, 0, 4 * words);
    const pages = Buffer.allocUnsafeSlow(bytes);
    swapToLittleEndian(source);
    for (let page = 0; page * WORDS_PER_PAGE < words; page++) {
      const payload = source.subarray(4 * page * WORDS_PER_PAGE, 4 * (page + 1) * WORDS_PER_PAGE);
      pages.set(payload, page * PAGE_SIZE);
      pages.writeUInt32LE(pageChecksum(payload, name, page), page * PAGE_SIZE + payload.length);
      if (page % 256 === 255) yield;
    }
    return pages;
  }
}
