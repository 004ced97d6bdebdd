// Gets all of a caller's stream or none of it, and leaves it whole for whoever else reads it.
import type { Readable } from 'node:stream';
import { nodeClock } from '../platform/clock.js';
import { invalidArgument } from '../platform/errors.js';

/** What the kinds of stream in use tell of their past. */
interface Traces {
  readableDidRead?: boolean;
  readableEnded?: boolean;
  /** Of web streams. */
  locked?: boolean;
  /** Of Minipass. */
  emittedEnd?: boolean;
  /** Of readable-stream 3. */
  _readableState?: { endEmitted?: boolean };
}

/** A generator does not tell whether it has run, so those that a cache has read are remembered. */
const usedIterators = new WeakSet<object>();
const ownListeners = new WeakSet<object>();

/** Loaded late, since a program without streams should not pay for them. */
const streams = (): typeof import('node:stream') => require('node:stream');

/** What is left of a source that was read from would be stored as if it were all. */
export function checkUnread(source: object): void {
  const { readableDidRead, readableEnded, locked, emittedEnd, _readableState } = source as Traces;
  const isUsed = readableDidRead || readableEnded || emittedEnd || _readableState?.endEmitted;
  const isUsedWebStream = locked === true || (locked === false && isDisturbed(source));
  if (!isUsed && !isUsedWebStream && !usedIterators.has(source)) return;
  const advice = 'Pass a fresh one. To send a stream elsewhere too, pipe it in the same tick, or tee() a web stream.';
  throw invalidArgument(`The stream has already been read from, so a part of the value would be missing. ${advice}`);
}

function isDisturbed(webStream: object): boolean {
  if (!process.versions.deno) return streams().Readable.isDisturbed(webStream as Readable);
  // Deno tells only by refusing such a stream as a body. On Node that question would load all of fetch.
  try {
    return new Response(webStream as ReadableStream).bodyUsed;
  } catch {
    return true;
  }
}

/** Call it at once, since a stream that is piped starts to flow in the next tick. Then read to the end, or `return`. */
export function chunksOf(source: AsyncIterable<unknown>): AsyncIterable<unknown> {
  checkUnread(source);
  if (typeof (source as Traces).readableDidRead === 'boolean') return listenTo(source as Readable);
  if ('next' in source) usedIterators.add(source);
  return source;
}

/** Takes the chunks from `data` events, which tell of every chunk, whoever asked for it. */
function listenTo(source: Readable): AsyncIterableIterator<unknown> {
  const chunks: unknown[] = [];
  let outcome: { error: unknown } | undefined;
  let resolveWait = (): void => {};
  const wake = (): void => resolveWait();
  const collect = (chunk: unknown): void => {
    chunks.push(chunk);
    wake();
  };
  ownListeners.add(wake);
  const earlierListeners = source.listeners('readable');
  // One that pulls, such as a `for await`, would miss what is read here, so it sets the pace.
  const isPulled = (): boolean =>
    source.listeners('readable').some((each) => !ownListeners.has(each) && !earlierListeners.includes(each));

  // Listening for `readable` keeps the stream from flowing faster than it is stored.
  source.on('readable', wake).on('data', collect).on('removeListener', wake);
  streams().finished(source, { writable: false }, (error) => {
    outcome = { error };
    wake();
  });
  // The caller may be about to pipe it.
  const nextTurn = nodeClock.nextTurn();

  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    async next() {
      await nextTurn;
      while (!outcome?.error) {
        if (chunks.length > 0) return { done: false, value: chunks.shift() };
        if (outcome) return { done: true, value: undefined };
        if (source.destroyed || isPulled() || source.read() === null) {
          await new Promise<void>((resolve) => {
            resolveWait = resolve;
          });
        }
      }
      throw outcome.error;
    },
    async return() {
      source.off('removeListener', wake).off('data', collect).off('readable', wake);
      // With others listening it flows on, also when the value proves too large to keep.
      if (!outcome && source.listenerCount('data') === 0 && !isPulled()) source.destroy();
      outcome ??= { error: invalidArgument('The stream was given up before its end.') };
      wake();
      return { done: true, value: undefined };
    },
  };
}
