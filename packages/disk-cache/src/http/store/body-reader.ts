import { addAbortSignal } from 'node:stream';
import { openIn } from '../../cache/disk-lru-cache.js';
import type { DiskLruCache, SnapshotInputStream } from '../../index.js';
import type { Body } from '../messages.js';
import type { Part } from '../rules/ranges.js';
import { ignoreClosed } from './closed.js';
import { bodyKey, type StoredBody } from './format.js';

/** Up to this size, one read is cheaper than a stream. */
const SMALL_BODY = 64 * 1024;

function ignore(): void {}

/** Reads stored bodies, and knows which of them hold a file open. */
export class BodyReader {
  readonly #disk: DiskLruCache;
  /** Held weakly, so that the stream of a dropped response is collected, which closes its file. */
  readonly #streams = new Set<WeakRef<SnapshotInputStream>>();
  readonly #collected = new FinalizationRegistry<WeakRef<SnapshotInputStream>>((ref) => this.#streams.delete(ref));
  #isSuspended = false;

  constructor(disk: DiskLruCache) {
    this.#disk = disk;
  }

  /** Resolves `undefined` if the body is gone or its start is unreadable. `abort` releases a streamed one. */
  async open(
    { bodyId, bodySize }: StoredBody,
    part: Part | undefined,
    abort: AbortController,
  ): Promise<Body | undefined> {
    const key = bodyKey(bodyId);
    if (bodySize <= SMALL_BODY) {
      const bytes = await this.#disk.read(key).catch(ignoreClosed);
      return part ? bytes?.subarray(part.start, part.end + 1) : bytes;
    }
    const stream = (await this.#disk.get(key, part).catch(ignoreClosed))?.orUndefined();
    if (!stream) return undefined;
    this.#track(stream, abort.signal);
    if (this.#isSuspended) await stream.close();
    return this.#read(stream, key, part ?? { start: 0, end: bodySize - 1 }, abort.signal);
  }

  /** Closes every open file. A body that is read after all opens its file again. */
  async suspend(): Promise<void> {
    this.#isSuspended = true;
    await Promise.all([...this.#streams].map((ref) => ref.deref()?.close()));
  }

  #track(stream: SnapshotInputStream, signal: AbortSignal): void {
    const ref = new WeakRef(stream);
    this.#streams.add(ref);
    this.#collected.register(stream, ref);
    addAbortSignal(signal, stream.on('error', ignore)).once('close', () => this.#streams.delete(ref));
  }

  async *#read(stream: SnapshotInputStream, key: string, part: Part, signal: AbortSignal): AsyncGenerator<Buffer> {
    let { start } = part;
    try {
      for await (const chunk of stream) {
        start += chunk.length;
        yield chunk;
      }
    } catch (error) {
      if (!this.#isSuspended || signal.aborted) throw error;
      if (start > part.end) return;
      const rest = await this.#reopen(key, { start, end: part.end });
      if (!rest) throw error;
      yield* addAbortSignal(signal, rest.on('error', ignore));
    }
  }

  async #reopen(key: string, part: Part): Promise<SnapshotInputStream | undefined> {
    const disk = await openIn({ isReadOnly: true }, { directory: this.#disk.directory, onError: ignore });
    try {
      return (await disk.get(key, part)).orUndefined();
    } finally {
      await disk.close();
    }
  }
}
