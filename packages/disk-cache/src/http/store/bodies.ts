// Bodies on their way to and from the disk.
import { addAbortSignal } from 'node:stream';
import { type DiskLruCache, type EditorOutputStream, LarderError } from '../../index.js';
import type { Body } from '../messages.js';
import { bodyKey, type StoredResponse } from './format.js';

/** Up to this size, one read is cheaper than a stream. */
const SMALL_BODY = 64 * 1024;

function ignore(): void {}

/** For `catch`: a request that outlives the cache goes on without it. */
export function ignoreClosed(error: unknown): undefined {
  if (error instanceof LarderError && error.code === 'ERR_CACHE_CLOSED') return undefined;
  throw error;
}

/** Resolves `undefined` if the body is gone or its start is unreadable. `abort` releases a streamed one. */
export async function openBody(
  disk: DiskLruCache,
  { bodyId, bodySize }: StoredResponse,
  abort: AbortController,
): Promise<Body | undefined> {
  if (bodySize <= SMALL_BODY) return disk.read(bodyKey(bodyId)).catch(ignoreClosed);
  const stream = (await disk.get(bodyKey(bodyId)).catch(ignoreClosed))?.orUndefined();
  return stream && addAbortSignal(abort.signal, stream.on('error', ignore));
}

/** Copies a body to disk. Whatever goes wrong, `commit` resolves `false` and nothing else shows. */
export class BodyWriter {
  readonly #editor: EditorOutputStream | undefined;
  readonly #maxSize: number;
  size = 0;

  static async open(disk: DiskLruCache, bodyId: string): Promise<BodyWriter> {
    const edit = await disk.edit(bodyKey(bodyId)).catch(ignoreClosed);
    return new BodyWriter(edit?.orUndefined(), disk.maxSize);
  }

  private constructor(editor: EditorOutputStream | undefined, maxSize: number) {
    this.#editor = editor?.on('error', ignore);
    this.#maxSize = maxSize;
  }

  /** Resolves when the chunk is no longer needed. */
  async write(chunk: Buffer): Promise<void> {
    const editor = this.#editor;
    this.size += chunk.length;
    if (!editor?.writable) return;
    if (this.size > this.#maxSize) return this.abortUnlessCommitted();
    await new Promise((resolve) => editor.write(chunk, resolve));
  }

  async commit(): Promise<boolean> {
    return this.#editor?.writable === true && this.#editor.commit();
  }

  async abortUnlessCommitted(): Promise<void> {
    await this.#editor?.abortUnlessCommitted();
  }
}
