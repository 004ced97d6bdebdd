import { join } from 'node:path';
import { checkDeclaredSize, checkFits, checkLimit, checkName, checkNoFilter, checkSubdirectory } from './arguments.js';
import { FifoCacheError, ignore, isDiskFull, toCacheError } from './errors.js';
import { Folder } from './folder.js';
import { fileNameFor } from './names.js';
import { nodePlatformFor } from './platform/node.js';
import type { Platform } from './platform/platform.js';
import { Queue } from './queue.js';
import { settingsOf } from './settings.js';
import { adopt, type Source } from './source.js';
import type { CachedFile, FifoCacheOptions, FileSource } from './types.js';

/** A first-in, first-out cache of real files, which never add up to more than its limit. */
export class FifoCache implements AsyncDisposable {
  readonly #os: Platform;
  readonly #directory: string;
  #maxSize: number;
  /** A promise, so that calls made during `setSubdirectory` wait for its outcome. */
  #queue: Promise<Queue>;
  readonly #calls = new Set<Promise<unknown>>();
  #writes = 0;
  #closing: Promise<void> | undefined;

  private constructor(os: Platform | undefined, options: FifoCacheOptions) {
    const { directory, subdirectory, maxSize, mode } = settingsOf(options);
    this.#os = os ?? nodePlatformFor({ directory, mode });
    this.#directory = directory;
    this.#maxSize = maxSize;
    this.#queue = this.#openQueue(subdirectory);
  }

  /** Creates the folder if need be, sweeps what crashes left, and evicts if the files exceed the limit. */
  static open(options: FifoCacheOptions): Promise<FifoCache> {
    return FifoCache.openOn(undefined, options);
  }

  /** @internal */
  static async openOn(os: Platform | undefined, options: FifoCacheOptions): Promise<FifoCache> {
    const cache = new FifoCache(os, options);
    return cache.#call(async () => cache);
  }

  /**
   * Stores a file as the newest, evicts just enough of the oldest, and resolves its path.
   * A call that rejects evicts nothing and keeps the name's previous file.
   *
   * @param size If given, a file that cannot fit is refused unread, and a source of any other size is refused.
   */
  async cache(source: FileSource, name: string, size?: number | string): Promise<string> {
    this.#checkOpen();
    checkName(name);
    const declared = checkDeclaredSize(size);
    const input = adopt(source);
    this.#writes++;
    return this.#call((queue) => this.#store(queue, input, name, declared ?? input.size)).finally(() => this.#writes--);
  }

  /** The path of a cached file, unless its size has changed. Never waits for a writer, and never changes the order. */
  async retrieve(name: string): Promise<string | undefined> {
    checkName(name);
    const file = fileNameFor(name);
    return this.#call(async ({ folder }) =>
      (await folder.statIfWhole(file).catch(ignore)) ? folder.pathOf(file) : undefined,
    );
  }

  /** The cached files, oldest first. */
  list(): Promise<CachedFile[]> {
    return this.#call(({ folder }) => folder.list());
  }

  /** Resolves whether there was such a file. */
  async remove(name: string): Promise<boolean> {
    checkName(name);
    return this.#call(async (queue) => (await queue.remove(fileNameFor(name))) > 0);
  }

  /** Removes every cached file, and resolves how many there were. */
  clear(): Promise<number>;
  async clear(filter?: unknown): Promise<number> {
    checkNoFilter(filter);
    return this.#call((queue) => queue.remove());
  }

  /** Sets this instance's limit, in bytes or as text such as `'500MB'`, and resolves once the files are within it. */
  async setSize(bytes: number | string): Promise<void> {
    this.#maxSize = checkLimit(bytes);
    await this.#call((queue) => queue.trim());
  }

  /** Switches to another folder of the same directory. Refuses while the current one holds or is receiving files. */
  async setSubdirectory(name: string): Promise<void> {
    this.#checkOpen();
    checkSubdirectory(name);
    const previous = this.#queue;
    const writing = this.#writes > 0;
    const earlierCalls = [...this.#calls];
    const switched = this.#call(async (queue) => {
      if (queue.folder.path === join(this.#directory, name)) return queue;
      if (!writing) await Promise.allSettled(earlierCalls);
      if (writing || (await queue.folder.files()).length > 0) {
        const message = `${JSON.stringify(queue.folder.path)} still holds or is receiving files. Call clear() first.`;
        throw new FifoCacheError('ERR_SUBDIRECTORY_IN_USE', message);
      }
      const next = await this.#openQueue(name);
      await queue.close();
      return next;
    });
    this.#queue = switched.catch(() => previous);
    await switched;
  }

  /** Waits for the calls in progress. The files stay, and later calls reject. Safe to repeat. */
  close(): Promise<void> {
    this.#closing ??= Promise.allSettled(this.#calls).then(async () => (await this.#queue).close());
    return this.#closing;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #checkOpen(): void {
    if (this.#closing) throw new FifoCacheError('ERR_CACHE_CLOSED', 'The cache is closed. Open it again to use it.');
  }

  async #call<T>(work: (queue: Queue) => Promise<T>): Promise<T> {
    this.#checkOpen();
    const call = this.#queue.then(work);
    this.#calls.add(call);
    try {
      return await call;
    } catch (error) {
      throw toCacheError(error);
    } finally {
      this.#calls.delete(call);
    }
  }

  async #openQueue(subdirectory: string): Promise<Queue> {
    const folder = new Folder(this.#os, join(this.#directory, subdirectory));
    await folder.prepare().catch(async (error) => {
      // A folder that is there can still be read on a disk that is full or read-only.
      if (error instanceof FifoCacheError || !(await this.#os.lstat(folder.path).catch(ignore))) throw error;
    });
    await folder.sweep();
    const queue = new Queue(folder, () => this.#maxSize);
    // Looks before it locks, so that a process that only reads never waits.
    if ((await folder.totalSize()) > this.#maxSize) await queue.trim();
    return queue;
  }

  async #store(queue: Queue, source: Source, name: string, declared: number | undefined): Promise<string> {
    const { folder } = queue;
    const staged = folder.newStagingPath();
    let size = 0;
    try {
      checkFits(declared ?? 0, this.#maxSize);
      await folder.stage(staged);
      await source.pourInto(async (chunk) => {
        size += chunk.length;
        if (declared !== undefined && size > declared) throw sizeMismatch(declared, 'more');
        checkFits(size, this.#maxSize);
        await this.#os.append(staged, chunk);
      });
      if (declared !== undefined && size < declared) throw sizeMismatch(declared, `only ${size}`);
      await this.#os.syncFile(staged);
      return await queue.publish(staged, name, size);
    } catch (error) {
      source.cancel?.();
      await this.#os.unlink(staged).catch(ignore);
      if (isDiskFull(error)) await folder.sweep();
      throw error;
    }
  }
}

function sizeMismatch(declared: number, found: string): FifoCacheError {
  const message = `The size was given as ${declared} bytes, but the source has ${found}. Correct it or leave it out.`;
  return new FifoCacheError('ERR_SIZE_MISMATCH', message);
}
