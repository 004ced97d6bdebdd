// The three shapes in which a caller takes a value: a buffer, a stream and a path.
import { constants } from 'node:buffer';
import { parseMetadata } from '../journal/labels.js';
import { BLOCK_SIZE, type Entry } from '../journal/records.js';
import { ignoreMissing, isMissing, LarderError } from '../platform/errors.js';
import type { Store } from '../store/store.js';
import type { Loader } from '../store/value-reader.js';
import { BlobRemainder } from './blob-remainder.js';
import { SnapshotInputStream } from './snapshot-input-stream.js';
import type { Lease } from './types.js';

export function bufferLoader(store: Store): Loader<Buffer> {
  return {
    packed: (value) => value,
    blob(entry) {
      if (entry.length > constants.MAX_LENGTH) {
        throw new LarderError(
          'ERR_VALUE_TOO_LARGE',
          `${entry.length} bytes do not fit a Buffer: use get(), not read().`,
        );
      }
      return store.blobs.readAll(entry);
    },
  };
}

/** Streams the bytes from `start` up to the one before `limit`. */
export function streamLoader(store: Store, start: number, limit: number): Loader<SnapshotInputStream> {
  const streamOf = (bytes: Buffer, entry: Entry): SnapshotInputStream =>
    new SnapshotInputStream(bytes.length, parseMetadata(entry.metadata), bytes);
  return {
    packed: (value, entry) => streamOf(value.subarray(start, limit), entry),

    // The first block is checked here, so that most damage is a miss rather than an error on the stream.
    async blob(entry) {
      const end = Math.min(limit, entry.length);
      if (start >= end) return streamOf(Buffer.alloc(0), entry);
      const firstBlock = start - (start % BLOCK_SIZE);
      if (end <= firstBlock + BLOCK_SIZE) {
        const block = await store.blobs.readBlocks(entry, firstBlock, BLOCK_SIZE);
        return block && streamOf(block.subarray(start - firstBlock, end - firstBlock), entry);
      }
      const blob = await store.blobs.hold(entry);
      if (!blob) return undefined;
      let stream: SnapshotInputStream | undefined;
      try {
        const block = await blob.read(firstBlock, BLOCK_SIZE);
        const rest = new BlobRemainder(store, entry, blob, firstBlock + BLOCK_SIZE, end);
        stream =
          block &&
          new SnapshotInputStream(end - start, parseMetadata(entry.metadata), block.subarray(start - firstBlock), rest);
        return stream;
      } finally {
        if (!stream) await blob.release();
      }
    },
  };
}

export function leaseLoader({ blobs, leases }: Store): Loader<Lease> {
  const leaseOf = (path: string): Lease => {
    const release = (): Promise<void> => leases.release(path);
    return { path, release, [Symbol.asyncDispose]: release };
  };
  return {
    packed: async (value) => leaseOf(await leases.write(value)),

    async blob(entry) {
      const source = blobs.pathOf(entry);
      const path = await leases
        .link(source)
        .catch((error: unknown) => (isMissing(error) ? undefined : leases.copy(source).catch(ignoreMissing)));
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
