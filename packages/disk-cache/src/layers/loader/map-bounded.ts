import { onAbort } from '../../cache/abort.js';

/**
 * Maps items, `concurrency` at a time, keeping their order. The first failure, or the signal, rejects the whole:
 * no more items start, and those under way see their own signal abort.
 */
export async function mapBounded<T, R>(
  items: readonly T[],
  concurrency: number,
  signal: AbortSignal | undefined,
  map: (item: T, signal: AbortSignal) => Promise<R>,
): Promise<R[]> {
  signal?.throwIfAborted();
  const batch = new AbortController();
  const stopListening = signal && onAbort(signal, () => batch.abort(signal.reason));
  const results = new Array<R>(items.length);
  const queue = items.entries();
  const work = async (): Promise<void> => {
    for (const [index, item] of queue) {
      results[index] = await map(item, batch.signal);
      batch.signal.throwIfAborted();
    }
  };
  try {
    await Promise.all(Array.from({ length: Math.min(concurrency, items.length) }, work));
    return results;
  } catch (error) {
    batch.abort(error);
    throw error;
  } finally {
    stopListening?.();
  }
}
