import { crc32 } from 'node:zlib';
import {
  CHECKSUM_DIGITS,
  type Entry,
  HEADER_SIZE,
  type JournalRecord,
  LENGTH_DIGITS,
  MARKER_COPY,
  MARKER_FIRST,
  MARKER_SECOND,
  MAX_BODY_SIZE,
  OVERWRITE_CODE,
  type RowSummary,
  TYPE_CODES,
  type Version,
} from './records.js';

const MAX_NUMBER_SIZE = 9;
/** Room for a header and the longest run of numbers between two texts, so that writing a number needs no check. */
const SPARE = 128;
/** Up to here a loop is faster than a call into the runtime. */
const SHORT_TEXT = 64;

/** Frames records into one growing buffer. */
export class RecordEncoder {
  readonly #writer: number;
  readonly #usualCapacity: number;
  #buffer: Buffer;
  #length = 0;

  /** `writer` marks the records, so that their author knows them when it reads them back. */
  constructor(writer: number, capacity: number) {
    this.#writer = writer;
    this.#usualCapacity = capacity;
    this.#buffer = Buffer.allocUnsafeSlow(capacity);
  }

  /** Bytes added since the last `take`. */
  get length(): number {
    return this.#length;
  }

  /** Gives what was added and starts afresh. The bytes hold until the next `add`. */
  take(): Buffer {
    const bytes = this.#buffer.subarray(0, this.#length);
    this.#length = 0;
    if (this.#buffer.length > this.#usualCapacity) this.#buffer = Buffer.allocUnsafeSlow(this.#usualCapacity);
    return bytes;
  }

  /** Adds the record and its copy. Reads get none: a lost one costs only recency. */
  add(record: JournalRecord): void {
    const start = this.#begin(record.type === 'put' && record.oldRow ? OVERWRITE_CODE : TYPE_CODES[record.type]);
    this.#fields(record);
    this.#end(start);
    if (record.type === 'touch') return;
    const end = this.#length;
    this.#reserve(end - start);
    this.#buffer.copyWithin(end, start, end);
    this.#buffer[end + 1] = MARKER_COPY;
    this.#length += end - start;
  }

  /** Adds an entry as a table holds it: a put with no condition and no copy. */
  addRow(entry: Entry): void {
    const start = this.#begin(TYPE_CODES.put);
    this.#entry(entry);
    this.#end(start);
  }

  /** Adds bytes that are framed already. */
  addFramed(source: Uint8Array, start: number, end: number): void {
    this.#reserve(end - start);
    this.#buffer.set(new Uint8Array(source.buffer, source.byteOffset + start, end - start), this.#length);
    this.#length += end - start;
  }

  #begin(typeCode: number): number {
    this.#reserve(0);
    const start = this.#length;
    this.#length += HEADER_SIZE;
    this.#number(typeCode);
    this.#number(this.#writer);
    return start;
  }

  #end(start: number): void {
    const buffer = this.#buffer;
    const body = new Uint8Array(buffer.buffer, start + HEADER_SIZE, this.#length - start - HEADER_SIZE);
    if (body.length > MAX_BODY_SIZE) {
      this.#length = 0;
      throw new RangeError(`A record of ${body.length} bytes is too large for the journal.`);
    }
    buffer[start] = MARKER_FIRST;
    buffer[start + 1] = MARKER_SECOND;
    writeDigits(buffer, start + 2, LENGTH_DIGITS, body.length);
    writeDigits(buffer, start + 2 + LENGTH_DIGITS, CHECKSUM_DIGITS, crc32(body));
  }

  #entry(entry: Entry): void {
    this.#version(entry);
    this.#number(entry.length);
    this.#number(entry.createdAt);
    this.#expiry(entry.expiresAt);
    this.#text(entry.metadata);
    this.#text(entry.tags);
    this.#reserve(MAX_NUMBER_SIZE * entry.checksums.length);
    for (const checksum of entry.checksums) this.#number(checksum);
  }

  #fields(record: JournalRecord): void {
    switch (record.type) {
      case 'put':
        this.#entry(record);
        if (record.oldRow) this.#rowSummary(record.oldRow);
        if (!record.expected) break;
        this.#number(record.expected.file);
        this.#number(record.expected.offset);
        this.#expiry(record.expected.expiresAt);
        break;
      case 'remove':
        this.#text(record.key);
        break;
      case 'drop':
        this.#version(record);
        this.#number(record.leavesGhost ? 1 : 0);
        if (record.ifExpiresAt !== undefined) this.#number(record.ifExpiresAt);
        break;
      case 'move':
        this.#version(record);
        this.#number(record.toFile);
        this.#number(record.toOffset);
        this.#number(record.length);
        break;
      case 'touch':
        this.#number(record.keys.length);
        for (const key of record.keys) this.#text(key);
        this.#reserve(MAX_NUMBER_SIZE * record.hints.length);
        for (const hint of record.hints) this.#number(hint);
        break;
      case 'clear':
        break;
      case 'claim':
        this.#number(record.file);
        this.#number(record.kind === 'segment' ? 0 : 1);
        this.#text(record.owner);
        this.#number(record.end);
        this.#number(record.syncedEnd);
        break;
      case 'retire':
      case 'synced':
        this.#number(record.file);
        this.#number(record.end);
        break;
      case 'version':
        this.#text(record.appVersion);
        break;
      case 'seal':
        this.#number(record.nextId);
        this.#number(record.at);
        break;
      case 'checkpoint':
        this.#text(record.state);
        break;
      case 'renew':
        this.#text(record.key);
        this.#number(record.at);
        this.#expiry(record.expiresAt);
        break;
      case 'reserve':
        this.#text(record.key);
        this.#number(record.token);
        this.#number(record.replaces);
        this.#text(record.owner);
        this.#number(record.renewedAt);
        break;
      case 'deleted':
        this.#number(record.file);
        break;
      case 'swept':
        this.#number(record.request);
        break;
    }
  }

  #rowSummary({ table, position, rowLength, use, size, file, length }: RowSummary): void {
    this.#number(table);
    this.#number(position);
    this.#number(rowLength);
    this.#number(use);
    this.#number(size);
    this.#number(file);
    this.#number(length);
  }

  #version({ key, file, offset }: Version): void {
    this.#text(key);
    this.#number(file);
    this.#number(offset);
  }

  #expiry(time: number): void {
    this.#number(time === Infinity ? 0 : time);
  }

  /** Six bits a byte, lowest first; 0x40 says that more follow. */
  #number(value: number): void {
    const buffer = this.#buffer;
    let at = this.#length;
    let rest = value;
    for (; rest >= 64; rest = Math.floor(rest / 64)) buffer[at++] = 0x40 | (rest & 0x3f);
    buffer[at++] = rest;
    this.#length = at;
  }

  #text(text: string): void {
    if (text.length <= SHORT_TEXT && this.#asciiText(text)) return;
    // UTF-8 would turn every lone surrogate into the same character; JSON keeps them apart.
    const isEscaped = !text.isWellFormed();
    const stored = isEscaped ? JSON.stringify(text) : text;
    const size = Buffer.byteLength(stored);
    this.#number(size * 2 + (isEscaped ? 1 : 0));
    this.#reserve(size);
    this.#length += this.#buffer.write(stored, this.#length, size);
  }

  #asciiText(text: string): boolean {
    const start = this.#length;
    this.#number(text.length * 2);
    this.#reserve(text.length);
    const buffer = this.#buffer;
    const at = this.#length;
    let bits = 0;
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      bits |= code;
      buffer[at + i] = code;
    }
    this.#length = bits < 0x80 ? at + text.length : start;
    return bits < 0x80;
  }

  /** Makes room for `size` bytes, and the spare ones behind them. */
  #reserve(size: number): void {
    if (this.#length + size + SPARE > this.#buffer.length) this.#grow(size + SPARE);
  }

  #grow(size: number): void {
    const larger = Buffer.allocUnsafeSlow(Math.ceil((this.#length + size) * 1.5));
    this.#buffer.copy(larger, 0, 0, this.#length);
    this.#buffer = larger;
  }
}

/** Seven bits a byte, lowest first. */
function writeDigits(buffer: Buffer, at: number, count: number, value: number): void {
  for (let i = 0; i < count; i++) buffer[at + i] = (value >>> (7 * i)) & 0x7f;
}
