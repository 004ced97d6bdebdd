import { crc32 } from 'node:zlib';
import { RecordDecoder } from './record-decoder.js';
import {
  CHECKSUM_DIGITS,
  HEADER_SIZE,
  type JournalRecord,
  LENGTH_DIGITS,
  MARKER_COPY,
  MARKER_FIRST,
  MARKER_SECOND,
  MAX_BODY_SIZE,
} from './records.js';

/** The most that one read takes in, which bounds the time spent before the event loop's next turn. */
export const READ_SIZE = 16 * 2 ** 10;

/** Gives false to stop the scan for good. */
export type RecordVisitor = (record: JournalRecord, writer: number) => boolean;

/**
 * Finds the records in a file's bytes as they arrive, stepping over whatever is torn or damaged.
 * What it finds does not depend on how the bytes were cut up, so every reader of a journal sees the same records.
 */
export class RecordScanner {
  /** How many bytes of the file it has been given. */
  position = 0;
  /** How many of those belonged to no intact frame. */
  skippedBytes = 0;
  readonly #only: readonly number[] | undefined;
  readonly #decoder = new RecordDecoder();
  #buffer = Buffer.allocUnsafeSlow(2 * READ_SIZE);
  /** The size of an unfinished frame, kept at the buffer's start. */
  #held = 0;
  /** The checksum of the frame just read, if its copy is still to come. */
  #awaitedCopy: number | undefined;

  /** With `only`, frames of other type codes are stepped over unchecked, which is several times as fast. */
  constructor(only?: readonly number[]) {
    this.#only = only;
  }

  get isBetweenRecords(): boolean {
    return this.#held === 0;
  }

  /** Where to read the file's next bytes. */
  space(size: number): Uint8Array {
    const needed = this.#held + size;
    if (needed > this.#buffer.length || (this.#held === 0 && this.#buffer.length > 2 * Math.max(size, READ_SIZE))) {
      const resized = Buffer.allocUnsafeSlow(2 * Math.max(needed, READ_SIZE));
      this.#buffer.copy(resized, 0, 0, this.#held);
      this.#buffer = resized;
    }
    return new Uint8Array(this.#buffer.buffer, this.#held, size);
  }

  /** Steps over whole frames whose records the caller has already. It must be between records. */
  pass(count: number): void {
    this.position += count;
    this.#awaitedCopy = undefined;
  }

  /** Takes in the `count` bytes just read into `space`. */
  scan(count: number, visit: RecordVisitor): void {
    const buffer = this.#buffer;
    const end = this.#held + count;
    this.position += count;
    let at = 0;
    while (at < end) {
      const frameEnd = claimedEnd(buffer, at, end);
      if (frameEnd > at && frameEnd <= end && this.#only?.includes(buffer[at + HEADER_SIZE] as number) === false) {
        // By the next marker, since nothing vouches for the length.
        do at++;
        while (at < frameEnd && buffer[at] !== MARKER_FIRST);
        this.#awaitedCopy = undefined;
        continue;
      }
      if (frameEnd > at && frameEnd <= end && isIntact(buffer, at, frameEnd)) {
        // The marker cannot tell which is the copy: no checksum covers it, and one wrong byte turns one into the other.
        const checksum = readDigits(buffer, at + 2 + LENGTH_DIGITS, CHECKSUM_DIGITS);
        const isSpare = checksum === this.#awaitedCopy;
        const record = isSpare ? undefined : this.#decoder.decode(buffer, at + HEADER_SIZE, frameEnd);
        this.#awaitedCopy = record && record.type !== 'touch' ? checksum : undefined;
        at = record && !visit(record, this.#decoder.writer) ? end : frameEnd;
        continue;
      }
      const nextMarker = buffer.subarray(0, end).indexOf(MARKER_FIRST, at + 1);
      // Appends do not overlap: a short frame is still being written, unless another has begun behind it.
      if (frameEnd > end && nextMarker === -1) break;
      const resume = nextMarker === -1 ? end : nextMarker;
      this.skippedBytes += resume - at;
      this.#awaitedCopy = undefined;
      at = resume;
    }
    if (at > 0 && at < end) buffer.copyWithin(0, at, end);
    this.#held = end - at;
  }
}

/** Whether the body of the frame from `at` to `end` has the checksum that its header gives. */
export function isIntact(buffer: Buffer, at: number, end: number): boolean {
  const body = new Uint8Array(buffer.buffer, buffer.byteOffset + at + HEADER_SIZE, end - at - HEADER_SIZE);
  return crc32(body) === readDigits(buffer, at + 2 + LENGTH_DIGITS, CHECKSUM_DIGITS);
}

/** Where the frame at `at` says that it ends: past `end` if its header is incomplete, and -1 if it is no frame. */
function claimedEnd(buffer: Buffer, at: number, end: number): number {
  if (buffer[at] !== MARKER_FIRST) return -1;
  if (end - at < HEADER_SIZE) return end + 1;
  const length = readDigits(buffer, at + 2, LENGTH_DIGITS);
  const isMarked = buffer[at + 1] === MARKER_SECOND || buffer[at + 1] === MARKER_COPY;
  return isMarked && length > 0 && length <= MAX_BODY_SIZE ? at + HEADER_SIZE + length : -1;
}

/** Gives -1 for a byte that is no digit. */
function readDigits(buffer: Buffer, at: number, count: number): number {
  let value = 0;
  for (let i = count - 1; i >= 0; i--) {
    const digit = buffer[at + i] as number;
    if (digit > 0x7f) return -1;
    value = value * 128 + digit;
  }
  return value;
}
