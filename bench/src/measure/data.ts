import { createCipheriv, createHash } from 'node:crypto';
import { KiB, MiB } from '../units.js';
import { scramble } from './random.js';

const OFFSETS = 4 * MiB;
/** Odd, so that it visits every offset before it repeats one. */
const STRIDE = 1_299_709;
/** What a socket or a file stream delivers at a time. */
const CHUNK_SIZE = 64 * KiB;

/**
 * The keys and values of a run, the same for every contender given the seed.
 * Values are windows on random bytes: free to make, incompressible, and distinct, because cacache stores equal values once.
 */
export class Data {
  readonly #pool: Buffer;
  readonly #key = Buffer.alloc(16);

  constructor(
    readonly seed: number,
    largestValue: number,
  ) {
    const cipher = createCipheriv('aes-256-ctr', createHash('sha256').update(`${seed}`).digest(), Buffer.alloc(16));
    this.#pool = cipher.update(Buffer.alloc(OFFSETS + Math.max(largestValue, CHUNK_SIZE)));
  }

  /** 32 hexadecimal digits in no order, since sorted keys would flatter a B-tree. */
  key(index: number): string {
    let word = index ^ scramble(this.seed);
    for (let offset = 0; offset < this.#key.length; offset += 4) {
      word = scramble(word + 1);
      this.#key.writeUInt32BE(word, offset);
    }
    return this.#key.toString('hex');
  }

  value(index: number, size: number): Buffer {
    const offset = Math.imul(index, STRIDE) & (OFFSETS - 1);
    return this.#pool.subarray(offset, offset + size);
  }

  check(index: number, size: number, actual: Uint8Array | undefined): void {
    if (actual === undefined) throw new Error('A value was stored, but reading it missed');
    if (!this.value(index, size).equals(actual)) throw new Error('A value was read back with other bytes');
  }

  /** Fresh chunks take time to make, but only they show up in memory if a contender holds on to them. */
  async *stream(index: number, size: number, freshChunks = false): AsyncGenerator<Buffer> {
    for (let position = 0; position < size; position += CHUNK_SIZE) {
      const chunk = this.#streamBytes(index, position, size - position);
      yield freshChunks ? Buffer.from(chunk) : chunk;
    }
  }

  async checkStream(index: number, size: number, actual: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<void> {
    let position = 0;
    for await (const chunk of actual) {
      for (let offset = 0; offset < chunk.length; ) {
        const expected = this.#streamBytes(index, position, chunk.length - offset);
        if (!expected.equals(chunk.subarray(offset, offset + expected.length))) {
          throw new Error(`Stream ${index} was read back with other bytes`);
        }
        offset += expected.length;
        position += expected.length;
      }
    }
    if (position !== size) throw new Error(`Stream ${index} was read back with ${position} of its ${size} bytes`);
  }

  /** Up to `length` bytes of a stream, stopping at the end of the chunk that `position` is in. */
  #streamBytes(index: number, position: number, length: number): Buffer {
    const start = position % CHUNK_SIZE;
    return this.value(scramble(index) + Math.floor(position / CHUNK_SIZE), CHUNK_SIZE).subarray(start, start + length);
  }
}
