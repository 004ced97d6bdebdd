import { promises } from 'node:fs';
import type { Disk } from '../platform/disk.js';
import { invalidArgument, messageOf, quote } from '../platform/errors.js';
import type { Semaphore } from '../platform/semaphore.js';
import { chunksOf } from './stream-chunks.js';

const CHUNK_SIZE = 2 ** 20;

/** What a source is poured into. */
export interface Sink {
  /** False once the rest is of no interest, which ends the source. */
  readonly wantsMore: boolean;
  /** Tells the size in advance, where it is known. */
  expect(size: number): void;
  write(chunk: Uint8Array): Promise<void>;
}

/** Rejects with the source's own error if it fails. Call it in the caller's tick, before anything flows. */
export async function pourStream(
  source: AsyncIterable<unknown>,
  sink: Pick<Sink, 'wantsMore' | 'write'>,
): Promise<void> {
  for await (const chunk of chunksOf(source)) {
    await sink.write(toChunk(chunk));
    if (!sink.wantsMore) return;
  }
}

export function toChunk(chunk: unknown): Uint8Array {
  if (typeof chunk === 'string' || ArrayBuffer.isView(chunk)) return toBytes(chunk);
  throw invalidArgument(`A value's stream must give strings or Uint8Arrays, but gave ${typeof chunk}.`);
}

/** Reads a source that will not be stored, so that it ends and closes as usual. It stops where a real cache would. */
export async function drain(source: AsyncIterable<unknown>, limit: number): Promise<void> {
  const sink = {
    wantsMore: true,
    received: 0,
    async write(chunk: Uint8Array): Promise<void> {
      sink.received += chunk.length;
      sink.wantsMore = sink.received <= limit;
    },
  };
  await pourStream(source, sink);
}

/** `places` bounds how many source files are open at once. */
export async function pourFile(path: string, sink: Sink, disk: Disk, places: Semaphore): Promise<void> {
  await places.acquire();
  try {
    const file = await disk.retrying(() => promises.open(path, 'r'));
    try {
      const { size } = await file.stat();
      sink.expect(size);
      const chunk = Buffer.allocUnsafe(size === 0 ? CHUNK_SIZE : Math.min(size, CHUNK_SIZE));
      while (sink.wantsMore) {
        const { bytesRead } = await file.read(chunk, 0, chunk.length, null);
        if (bytesRead === 0) return;
        await sink.write(chunk.subarray(0, bytesRead));
      }
    } finally {
      await file.close();
    }
  } catch (cause) {
    throw invalidArgument(`setFile needs a readable file, and ${quote(path)} is not: ${reasonOf(cause)}`, { cause });
  } finally {
    places.release();
  }
}

export function toBytes(value: string | ArrayBufferView): Uint8Array {
  if (typeof value === 'string') return Buffer.from(value);
  // Also for arrays from another realm, as under Jest.
  return value instanceof Uint8Array ? value : new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
}

/** A system error's message without the path that ends it. */
function reasonOf(error: unknown): string {
  return messageOf(error).split(',')[0] as string;
}
