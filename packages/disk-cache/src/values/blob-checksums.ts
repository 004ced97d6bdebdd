import { crc32 } from 'node:zlib';
import { BLOCK_SIZE } from '../records/records.js';

/** The checksum of each block of a value whose bytes come in pieces of any size. */
export class BlockChecksums {
  readonly list: number[] = [];
  #roomInBlock = 0;

  add(bytes: Uint8Array): void {
    for (let at = 0; at < bytes.length; ) {
      if (this.#roomInBlock === 0) {
        this.list.push(0);
        this.#roomInBlock = BLOCK_SIZE;
      }
      const piece = bytes.subarray(at, at + this.#roomInBlock);
      this.list.push(crc32(piece, this.list.pop()));
      this.#roomInBlock -= piece.length;
      at += piece.length;
    }
  }
}

/** Checks whole blocks, the first of which starts at `position` in the value. */
export function blocksAreIntact(bytes: Uint8Array, position: number, checksums: readonly number[]): boolean {
  for (let at = 0; at < bytes.length; at += BLOCK_SIZE) {
    if (crc32(bytes.subarray(at, at + BLOCK_SIZE)) !== checksums[(position + at) / BLOCK_SIZE]) return false;
  }
  return true;
}
