import { clearTimeout, setTimeout } from 'node:timers';

/** The most that is held of a request's body for its key, or of a response's body for `shouldCache`. */
export const MAX_HELD = 4 * 2 ** 20;

export interface Held<Chunk> {
  /** All of the body, unless it was too large or too slow, or failed. */
  bytes: Buffer | undefined;
  /** The body again from its start, with the error that it may have ended in. */
  replay: AsyncIterable<Chunk | Buffer>;
}

export function toBuffer(chunk: unknown): Buffer | undefined {
  if (typeof chunk === 'string') return Buffer.from(chunk);
  return ArrayBuffer.isView(chunk) ? Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength) : undefined;
}

/** Reads a body into memory, up to `MAX_HELD` bytes, and unless it is silent for `patience` milliseconds. */
export async function hold<Chunk>(
  body: AsyncIterable<Chunk> | Iterable<Chunk>,
  patience?: number,
): Promise<Held<Chunk>> {
  const source = (async function* () {
    yield* body;
  })();
  const chunks: Buffer[] = [];
  let size = 0;
  let next: Promise<IteratorResult<Chunk>>;
  for (;;) {
    next = source.next();
    const result = await within(patience, next);
    if (result?.done) return { bytes: Buffer.concat(chunks), replay: replay(chunks, next, source) };
    const chunk = toBuffer(result?.value);
    size += chunk?.length ?? 0;
    if (!chunk || size > MAX_HELD) return { bytes: undefined, replay: replay(chunks, next, source) };
    // A copy, because a source may fill the same buffer again.
    chunks.push(Buffer.from(chunk));
  }
}

/** Resolves `undefined` if the promise is late or rejects. */
function within<Value>(patience: number | undefined, promise: Promise<Value>): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const timer = patience === undefined ? undefined : setTimeout(() => resolve(undefined), patience);
    void promise.then(resolve, () => resolve(undefined)).finally(() => clearTimeout(timer));
  });
}

async function* replay<Chunk>(
  start: Buffer[],
  next: Promise<IteratorResult<Chunk>>,
  rest: AsyncGenerator<Chunk>,
): AsyncGenerator<Chunk | Buffer> {
  try {
    yield* start.splice(0);
    const { done, value } = await next;
    if (done) return;
    yield value;
    yield* rest;
  } finally {
    rest.return(undefined).catch(() => {});
  }
}
