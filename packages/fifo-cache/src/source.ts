import { EventEmitter } from 'node:events';
import { createReadStream } from 'node:fs';
import { isReadable, Readable } from 'node:stream';
import { isArrayBuffer, isUint8Array } from 'node:util/types';
import pLimit from 'p-limit';
import { pathOf } from './arguments.js';
import { FifoCacheError, ignore, messageOf } from './errors.js';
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
  return { pourInto: (write) => pour(source, write), cancel: () => void cancel(source).catch(ignore) };
}

async function pour(source: AsyncIterable<unknown>, write: Write): Promise<void> {
  for await (const chunk of bytesOf(source)) await write(chunk);
}

/** A generator, so that the source's errors are caught here and the writer's are not. */
async function* bytesOf(source: AsyncIterable<unknown>): AsyncGenerator<Uint8Array> {
  try {
    // A used-up stream reads as empty, and would replace a good file with nothing.
    const stream = source as Readable;
    if (Readable.isDisturbed(stream) && !isReadable(stream)) throw stream.errored ?? new Error('it was already read');
    for await (const chunk of source) {
      if (typeof chunk === 'string') yield Buffer.from(chunk);
      else if (isUint8Array(chunk)) yield chunk;
      else throw new TypeError('it gave a chunk that is neither bytes nor a string');
    }
  } catch (cause) {
    throw new FifoCacheError('ERR_SOURCE_FAILED', `The source failed: ${messageOf(cause)}`, { cause });
  }
}

async function cancel(source: AsyncIterable<unknown>): Promise<void> {
  if ('destroy' in source && typeof source.destroy === 'function') source.destroy();
  else await source[Symbol.asyncIterator]().return?.();
}
