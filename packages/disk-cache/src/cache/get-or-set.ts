import { Readable } from 'node:stream';
import { describe, invalidArgument } from '../platform/errors.js';
import type { FileSystem } from '../platform/file-system.js';
import type { Labels } from '../store/changes.js';
import { onAbort, unlessAborted } from './abort.js';
import { checkStream } from './arguments.js';
import type { LoadTurns, Turn } from './load-turns.js';
import type { OpenCache } from './open-cache.js';
import { ProducedValue, type StreamWriter } from './produced-value.js';
import { toBytes } from './sources.js';
import type { Producer, ValueSource } from './types.js';

/** One key of a cache, with the options of the call. */
export interface Target {
  readonly key: string;
  turns(): LoadTurns;
  get(): Promise<Readable | undefined>;
  /** Gives `undefined` on a stub, and once the cache is closed. */
  writer(): Writer | undefined;
}

export interface Writer {
  readonly fs: FileSystem;
  readonly setBytes: (value: Uint8Array) => Promise<boolean>;
  readonly setStream: StreamWriter;
  /** Counts neither as a hit nor as a use, which would make the entry look popular. */
  readonly readBack: () => Promise<Readable | undefined>;
}

export function writerOf(open: OpenCache, key: string, labels: Labels): Writer {
  return {
    fs: open.reservations.platform.fs,
    setBytes: (value) => open.writes.setBytes(key, value, labels),
    setStream: (chunks, onWritten) => open.writes.setStream(key, chunks, labels, onWritten),
    readBack: () => open.reads.read(key, open.asStream(0, Infinity), false),
  };
}

/** The value is stored before its first byte is delivered, so that a slow reader holds up no waiter. */
export async function getOrSet(target: Target, produce: Producer, signal: AbortSignal | undefined): Promise<Readable> {
  if (typeof produce !== 'function') {
    throw invalidArgument(`getOrSet takes a function that makes the value, not ${describe(produce)}.`);
  }
  if (signal !== undefined && typeof signal?.throwIfAborted !== 'function') {
    throw invalidArgument('signal must be an AbortSignal.');
  }
  signal?.throwIfAborted();
  const stream = (await target.get()) ?? (await awaitOrProduce(target, produce, signal));
  if (signal?.aborted) stream.destroy();
  signal?.throwIfAborted();
  return stream;
}

async function awaitOrProduce(target: Target, produce: Producer, signal: AbortSignal | undefined): Promise<Readable> {
  const turn = await target.turns().wait(target.key, () => target.get(), signal);
  if ('found' in turn) return turn.found;

  const controller = new AbortController();
  let stopListening: (() => void) | undefined;
  let value: ProducedValue | undefined;
  try {
    signal?.throwIfAborted();
    stopListening = signal && onAbort(signal, () => controller.abort(signal.reason));
    const source = await runProducer(produce, controller.signal);
    if (typeof source === 'string' || ArrayBuffer.isView(source)) {
      stopListening?.();
      return await storeBytes(target, turn, toBytes(source));
    }
    value = new ProducedValue(checkStream(source), controller, () => stopListening?.());
    return await storeStream(target, turn, value);
  } catch (error) {
    stopListening?.();
    await Promise.all([value?.close(), turn.end(signal?.aborted ? 'aborted' : 'failed')]);
    throw error;
  }
}

async function runProducer(produce: Producer, signal: AbortSignal): Promise<ValueSource> {
  const producing = Promise.resolve(produce({ signal }));
  try {
    return await unlessAborted(producing, signal);
  } catch (error) {
    // A producer that ignores the signal may still open a stream, which nobody will read.
    producing.then(discard).catch(() => {});
    throw error;
  }
}

async function discard(source: ValueSource): Promise<void> {
  const stream = source as Partial<Readable & ReadableStream>;
  if (typeof stream.destroy === 'function') stream.on?.('error', () => {}).destroy();
  else await stream.cancel?.();
}

async function storeBytes(target: Target, turn: Turn, bytes: Uint8Array): Promise<Readable> {
  const isOvertaken = await turn.isOvertaken();
  const isStored = !isOvertaken && (await target.writer()?.setBytes(bytes)) === true;
  const stored = await endTurn(target, turn, isStored, isOvertaken);
  // The producer's buffer may be changed once the call has resolved, as after `set`.
  return stored ?? Readable.from(bytes.length > 0 ? [Buffer.from(bytes)] : [], { objectMode: false });
}

async function storeStream(target: Target, turn: Turn, value: ProducedValue): Promise<Readable> {
  const writer = target.writer();
  let isOvertaken = false;
  const isWanted = async (): Promise<boolean> => {
    isOvertaken = await turn.isOvertaken();
    return !isOvertaken;
  };
  if (!writer) await value.begin();
  const isStored = writer !== undefined && (await value.store(writer.fs, writer.setStream, isWanted));
  const stored = await endTurn(target, turn, isStored, isOvertaken);
  if (stored) await value.close();
  return stored ?? value.toStream();
}

/** Gives the stored value, if it is still there, since that is read under its checksums. */
async function endTurn(
  target: Target,
  turn: Turn,
  isStored: boolean,
  isOvertaken: boolean,
): Promise<Readable | undefined> {
  const stored = isStored ? await target.writer()?.readBack() : undefined;
  await turn.end(stored || isOvertaken ? 'stored' : 'not-kept');
  return stored;
}
