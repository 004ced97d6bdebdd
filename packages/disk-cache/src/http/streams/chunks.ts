const MAX_CHUNK = 64 * 1024;
const LONG_BODY = 8 * 2 ** 20;
const BYTES_PER_ARRAY_SLOT = 8;

/**
 * Cuts a body into chunks for a caller, and keeps the spent ones from piling up.
 *
 * Buffers live outside the JavaScript heap, so they do not bring on a minor collection, and the V8 of Node 24 lets
 * 64 MiB of them gather before it starts a full one. Past the start of a long body, each chunk therefore allocates
 * as much again on the heap: the cheap minor collections that follow free the buffers too.
 */
export async function* inChunks(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const pressure: unknown[][] = [];
  let size = 0;
  for await (const piece of body) {
    for (let start = 0; start < piece.length; start += MAX_CHUNK) {
      const chunk = piece.subarray(start, start + MAX_CHUNK);
      size += chunk.length;
      if (size > LONG_BODY) {
        pressure.push(new Array(Math.floor(chunk.length / BYTES_PER_ARRAY_SLOT)));
        // Dropped at once: what survives a collection makes the heap grow.
        pressure.pop();
      }
      yield chunk;
    }
  }
}
