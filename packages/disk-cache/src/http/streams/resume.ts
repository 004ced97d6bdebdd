import { crc32 } from 'node:zlib';

/**
 * Yields a stored body and, if the disk fails part-way, the rest of it from a new download. The caller has the start
 * already, so the download is used only if it starts with the same bytes and has the same size.
 */
export async function* resumeOnFault(
  stored: AsyncIterable<Buffer>,
  size: number,
  download: () => Promise<AsyncIterable<Buffer> | Buffer[] | undefined>,
): AsyncGenerator<Buffer> {
  let delivered = 0;
  let deliveredSum = 0;
  let fault: unknown;
  try {
    for await (const chunk of stored) {
      delivered += chunk.length;
      deliveredSum = crc32(chunk, deliveredSum);
      yield chunk;
    }
    return;
  } catch (error) {
    fault = error;
  }

  let position = 0;
  let skippedSum = 0;
  for await (const chunk of (await download()) ?? []) {
    const skip = Math.min(chunk.length, Math.max(0, delivered - position));
    if (skip > 0) skippedSum = crc32(chunk.subarray(0, skip), skippedSum);
    position += chunk.length;
    if (position > size || (position >= delivered && skippedSum !== deliveredSum)) throw fault;
    if (skip < chunk.length) yield chunk.subarray(skip);
  }
  if (position !== size) throw fault;
}
