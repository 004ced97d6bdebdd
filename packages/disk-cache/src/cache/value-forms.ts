// The three forms in which a caller takes a value: a buffer, a stream and a path.
import { constants } from 'node:buffer';
import { ignoreMissing, LarderError } from '../platform/errors.js';
import { BLOCK_SIZE, type Entry } from '../records/records.js';
import type { ValueForm } from '../store/value-reader.js';
import type { BlobReader } from '../values/blob-reader.js';
import type { Leases } from '../values/leases.js';
import { BlobRemainder, type StreamFaults } from './blob-remainder.js';
import { infoOf } from './entry-info.js';
import { SnapshotInputStream } from './snapshot-input-stream.js';
import type { Lease } from './types.js';

export function bufferForm(blobs: BlobReader): ValueForm<Buffer> {
  return {
    packed: (value) => value,
    blob(entry) {
      if (entry.length > constants.MAX_LENGTH) {
        throw new LarderError(
          'ERR_VALUE_TOO_LARGE',
          `${entry.length} bytes do not fit a Buffer: use get(), not read().`,
        );
      }
      return blobs.readAll(entry);
    },
  };
}

export function bufferWithEntryForm(buffers: ValueForm<Buffer>): ValueForm<{ value: Buffer; entry: Entry }> {
  return {
    packed: (value, entry) => ({ value, entry }),
    async blob(entry) {
      const value = await buffers.blob(entry);
      return value && { value, entry };
    },
  };
}

/** Streams the bytes from `start` up to the one before `limit`. */
export function streamForm(
  blobs: BlobReader,
  faults: StreamFaults,
  start: number,
  limit: number,
): ValueForm<SnapshotInputStream> {
  const streamOf = (bytes: Buffer, entry: Entry): SnapshotInputStream =>
    new SnapshotInputStream(bytes.length, infoOf(entry), bytes);
  return {
    packed: (value, entry) => streamOf(value.subarray(start, limit), entry),

    // The first block is checked here, so that most damage is a miss rather than an error on the stream.
    async blob(entry) {
      const end = Math.min(limit, entry.length);
      if (start >= end) return streamOf(Buffer.alloc(0), entry);
      const firstBlock = start - (start % BLOCK_SIZE);
      if (end <= firstBlock + BLOCK_SIZE) {
        const block = await blobs.readBlocks(entry, firstBlock, BLOCK_SIZE);
        return block && streamOf(block.subarray(start - firstBlock, end - firstBlock), entry);
      }
      const blob = await blobs.hold(entry);
      if (!blob) return undefined;
      let stream: SnapshotInputStream | undefined;
      try {
        const block = await blob.read(firstBlock, BLOCK_SIZE);
        if (!block) return undefined;
        const rest = new BlobRemainder(faults, entry, blob, firstBlock + BLOCK_SIZE, end);
        stream = new SnapshotInputStream(end - start, infoOf(entry), block.subarray(start - firstBlock), rest);
        return stream;
      } finally {
        if (!stream) await blob.release();
      }
    },
  };
}

export function leaseForm(blobs: BlobReader, leases: Leases): ValueForm<Lease> {
  const leaseOf = (path: string): Lease => {
    const release = (): Promise<void> => leases.release(path);
    return { path, release, [Symbol.asyncDispose]: release };
  };
  return {
    packed: async (value) => leaseOf(await leases.write(value)),

    async blob(entry) {
      const source = blobs.pathOf(entry);
      const path = await leases.link(source).catch(() => leases.copy(source).catch(ignoreMissing));
      if (path === undefined) return undefined;
      let isIntact: true | undefined;
      try {
        isIntact = await blobs.check(entry, path);
        return isIntact && leaseOf(path);
      } finally {
        if (!isIntact) await leases.release(path);
      }
    },
  };
}
