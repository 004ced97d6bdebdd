import { EventEmitter } from 'node:events';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { isArrayBuffer, isUint8Array } from 'node:util/types';
import pLimit from 'p-limit';
import { pathOf } from './arguments.js';
import { FifoCacheError, ignore, messageOf } from './errors.js';
import { StreamTap } from './stream-tap.js';
import type { FileSource } from './types.js';

export type Write = (chunk: Uint8Array) => Promise<void>;

/** Any `FileSource`, in one shape. */
export interface Source {
  /** Known beforehand for bytes. */
  size?: number;
  pourInto(write: Write): Promise<void>;
  /** Frees whatever the source holds, when it will not be read to its end. */
  cancel?(): void;
}

// Each copy holds a descriptor from start to end.
const copies = pLimit(8);

/** A generator does not tell whether it has run, so those that a cache has read are remembered. */
const usedIterators = new WeakSet<object>();

export function adopt(source: FileSource): Source {
  if (isArrayBuffer(source)) return adopt(new Uint8Array(source));
  if (isUint8Array(source)) return { size: source.length, pourInto: (write) => write(source) };
  if (source instanceof URL) {
    const path = pathOf(source);
    return { pourInto: (write) => copies(() => pour(createReadStream(path), write)) };
  }
  if (typeof source?.[Symbol.asyncIterator] !== 'function') {
    const message =
      'The source must be a stream, an async iterable, bytes or a file URL. For text use Buffer.from(), for a path pathToFileURL().';
    throw new FifoCacheError('ERR_INVALID_ARGUMENT', message);
  }
  // A stream that fails before it is read would otherwise crash the process. Reading it reports the error.
  if (source instanceof EventEmitter) source.on('error', ignore);
  checkUnread(source);
  if (typeof (source as Readable).readableDidRead === 'boolean') {
    const tap = new StreamTap(source as Readable);
    return { pourInto: (write) => pour(tap, write), cancel: () => tap.cancel() };
  }
  if ('next' in source) usedIterators.add(source);
  // A web stream is locked from here on, so nobody else can take a part of it.
  const iterator = source[Symbol.asyncIterator]();
  return {
    pourInto: (write) => pour({ [Symbol.asyncIterator]: () => iterator }, write),
    cancel: () => void cancel(source, iterator).catch(ignore),
  };
}

/** What is left of a source that was read from would replace a good file. It is left alone: it may be another's. */
function checkUnread(source: object): void {
  const stream = source as Readable & { locked?: boolean; emittedEnd?: boolean };
  const hasEnded = stream.readableEnded || stream.emittedEnd;
  if (!hasEnded && !stream.locked && !isDisturbed(source) && !usedIterators.has(source)) return;
  throw sourceFailure(stream.errored ?? new Error('it was already read from, or closed. Pass a fresh one'));
}

function isDisturbed(source: object): boolean {
  if (!process.versions.deno || !(source instanceof ReadableStream)) return Readable.isDisturbed(source as Readable);
  // Deno tells only by refusing such a stream as a body.
  try {
    return new Response(source).bodyUsed;
  } catch {
    return true;
  }
}

function sourceFailure(cause: unknown): FifoCacheError {
  return new FifoCacheError('ERR_SOURCE_FAILED', `The source failed: ${messageOf(cause)}`, { cause });
}

async function pour(source: AsyncIterable<unknown>, write: Write): Promise<void> {
  for await (const chunk of bytesOf(source)) await write(chunk);
}

/** A generator, so that the source's errors are caught here and the writer's are not. */
async function* bytesOf(source: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of source) {
      if (typeof chunk === 'string') yield Buffer.from(chunk);
      else if (isUint8Array(chunk)) yield chunk;
      else throw new TypeError('it gave a chunk that is neither bytes nor a string');
    }
  } catch (cause) {
    throw sourceFailure(cause);
  }
}

async function cancel(source: object, iterator: AsyncIterator<unknown>): Promise<void> {
  if ('destroy' in source && typeof source.destroy === 'function') source.destroy();
  else await iterator.return?.();
}
