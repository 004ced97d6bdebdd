import type { Readable } from 'node:stream';
import { describe, invalidArgument, LarderError } from '../platform/errors.js';
import { nodeFileSystemFor } from '../platform/file-system.js';
import { nodePlatform, type Platform } from '../platform/platform.js';
import { whenCollected } from '../platform/when-collected.js';
import type { Labels } from '../store/changes.js';
import { type CacheStats, Reporter } from '../store/reporter.js';
import type { VerifyOptions, VerifyReport } from '../upkeep/verify.js';
import {
  checkKey,
  checkLabels,
  checkOptions,
  checkPath,
  checkPrefix,
  checkRange,
  checkSelection,
  checkStream,
  checkTtl,
  checkType,
  warnOfUnknownIn,
} from './arguments.js';
import type { EditorOutputStream } from './editor-output-stream.js';
import { infoOf } from './entry-info.js';
import type { IdleWatch } from './idle-watch.js';
import { LAYER_ACCESS, type LayerAccess } from './layer-access.js';
import type { LoadTurns } from './load-turns.js';
import { OpenCache } from './open-cache.js';
import { OptionalStream } from './optional-stream.js';
import { keptLabels, relabel } from './relabel.js';
import { checkLimits, checkNewLimits, checkSettings, findDirectory, type Settings } from './settings.js';
import type { SnapshotInputStream } from './snapshot-input-stream.js';
import { drain, toBytes } from './sources.js';
import type {
  ByteRange,
  ClearOptions,
  DiskLruCacheOptions,
  EditOptions,
  EntryInfo,
  GetOrSetOptions,
  Lease,
  Limits,
  Producer,
  ValueSource,
  WriteOptions,
} from './types.js';

/** @internal What the package's own tests and command may change. */
export interface Environment {
  readonly platform?: Platform;
  /** Changes nothing in the folder. One without a cache gives a stub. */
  readonly isReadOnly?: boolean;
}

/** @internal `DiskLruCache.open` in another environment. The package does not export it. */
export let openIn: (environment: Environment, options: DiskLruCacheOptions) => Promise<DiskLruCache>;

/**
 * A bounded, least-recently-used cache of bytes in one directory, which any number of processes may share.
 * A caller's mistake rejects with a `LarderError`. A disk's fault never does: reads miss and writes resolve false.
 */
export class DiskLruCache implements AsyncDisposable {
  readonly #settings: Settings;
  readonly #reporter: Reporter;
  readonly #defaultLabels: Labels;
  #directory: string | undefined;
  #open: OpenCache | undefined;
  #turns: LoadTurns | undefined;
  #stopWatching: (() => void) | undefined;
  #stubReason: string | undefined;
  #closing: Promise<void> | undefined;
  #destroying: Promise<void> | undefined;

  static {
    openIn = async ({ platform, isReadOnly = false }, options) => {
      const cache = new DiskLruCache(checkSettings(options, isReadOnly), new Reporter(options));
      try {
        Object.assign(cache.#settings, checkLimits(options, cache.#settings));
        cache.#directory = findDirectory(options);
        const fs = nodeFileSystemFor({ directory: cache.#directory, mode: cache.#settings.mode });
        cache.#open = await OpenCache.open({
          platform: platform ?? { ...nodePlatform, fs },
          directory: cache.#directory,
          settings: cache.#settings,
          reporter: cache.#reporter,
          executor: options.executor,
        });
        cache.#stopWatching = whenCollected(cache, restOnceDropped(new WeakRef(cache.#open.watch)));
      } catch (error) {
        if (options.strict || !(error instanceof LarderError)) throw error;
        cache.#stubReason = error.message;
        cache.#reporter.report(error);
      }
      return cache;
    };
  }

  /** Opens or creates a cache. With an unusable directory or limit it resolves a stub, unless `strict` is set. */
  static open(options: DiskLruCacheOptions): Promise<DiskLruCache> {
    return openIn({}, options);
  }

  private constructor(settings: Settings, reporter: Reporter) {
    if (!(reporter instanceof Reporter)) {
      throw new LarderError(
        'ERR_INVALID_ARGUMENT',
        'Make a cache with await DiskLruCache.open(options), not with new.',
      );
    }
    this.#settings = settings;
    this.#reporter = reporter;
    this.#defaultLabels = { ttl: settings.ttl, metadata: '', tags: '', size: 0 };
  }

  /** A stub stores nothing: every read misses, and every write is absent or false. */
  get isStub(): boolean {
    return this.#open === undefined;
  }

  get stubReason(): string | undefined {
    return this.#stubReason;
  }

  /** The absolute path of the cache's directory. A stub may have none. */
  get directory(): string | undefined {
    return this.#directory;
  }

  get keyFormat(): 'strict' | 'any' {
    return this.#settings.keyFormat;
  }

  get maxSize(): number {
    return this.#settings.maxSize;
  }

  get maxFileCount(): number {
    return this.#settings.maxFileCount;
  }

  /** Bytes of values, metadata and tags in the directory, whoever wrote them. */
  get size(): number {
    return this.#totals().size;
  }

  /** Entries in the directory, whoever wrote them. */
  get count(): number {
    return this.#totals().count;
  }

  stats(): CacheStats {
    return { ...this.#reporter.stats };
  }

  /** Stores a value, replacing the key's old one atomically. Leave a buffer unchanged until this resolves. */
  async set(key: string, value: ValueSource, options?: WriteOptions): Promise<boolean> {
    const open = this.#openFor(key);
    const labels = checkLabels(options, this.#defaultLabels);
    if (typeof value === 'string' || ArrayBuffer.isView(value)) {
      return open !== undefined && (await open.writes.setBytes(key, toBytes(value), labels));
    }
    if (open) return open.writes.setStream(key, checkStream(value), labels);
    await drain(checkStream(value), this.maxSize);
    return false;
  }

  /** Stores a copy of a file. */
  async setFile(key: string, path: string | URL, options?: WriteOptions): Promise<boolean> {
    const open = this.#openFor(key);
    const [source, labels] = [checkPath('path', path), checkLabels(options, this.#defaultLabels)];
    return open?.writes.setFile(key, source, labels) ?? false;
  }

  /** Stores a value only if the key has no entry, and resolves whether it did. Of racing callers in any process, one does. */
  async add(key: string, value: ValueSource, options?: WriteOptions): Promise<boolean> {
    const open = this.#openFor(key);
    const labels = checkLabels(options, this.#defaultLabels);
    if (typeof value === 'string' || ArrayBuffer.isView(value))
      return open?.atomics.add(key, toBytes(value), labels) ?? false;
    if (open) return open.atomics.addStream(key, checkStream(value), labels);
    await drain(checkStream(value), this.maxSize);
    return false;
  }

  /**
   * Replaces a value by what `change` makes of it, and resolves whether that was stored. If another write comes
   * between, in any process, `change` is called again. It gives `undefined` to leave the key as it is.
   * The expiry, metadata and tags stay unless `options` gives them.
   */
  async update(
    key: string,
    change: (old: Buffer | undefined) => string | Uint8Array | undefined | Promise<string | Uint8Array | undefined>,
    options?: WriteOptions,
  ): Promise<boolean> {
    checkLabels(options, this.#defaultLabels);
    checkType('change', change ?? null, 'function');
    return this.#update(key, async (old) => {
      const value = await change(old);
      if (value === undefined) return undefined;
      if (typeof value === 'string' || ArrayBuffer.isView(value)) return { value: toBytes(value), options };
      throw invalidArgument(`update's change must give a string, a Uint8Array or undefined, not ${describe(value)}.`);
    });
  }

  /**
   * Counts as a use of the entry and gives it a new lifetime, without rewriting its value. Resolves whether there was
   * one. With no `ttl` it gets the cache's default, or keeps its expiry if the cache has none.
   */
  async touch(key: string, options?: Pick<WriteOptions, 'ttl'>): Promise<boolean> {
    const open = this.#openFor(key);
    const { ttl } = checkOptions(options, 'touch');
    warnOfUnknownIn.touch(options);
    const defaultTtl = this.#settings.ttl === Infinity ? undefined : this.#settings.ttl;
    const lifetime = ttl === undefined ? defaultTtl : checkTtl(ttl);
    return open?.atomics.touch(key, lifetime) ?? false;
  }

  /** Reads a value and removes it. Of racing callers in any process, one gets it. */
  async take(key: string): Promise<Buffer | undefined> {
    const open = this.#openFor(key);
    return open ? open.atomics.take(key) : this.#miss();
  }

  /**
   * The key's value as a stream. On a miss, one caller among all processes runs `produce`, and the others wait for it.
   * The caller gets all the bytes even if they cannot be stored.
   */
  async getOrSet(key: string, produce: Producer, options?: GetOrSetOptions): Promise<Readable> {
    const open = this.#openFor(key);
    const labels = checkLabels(options, this.#defaultLabels, warnOfUnknownIn.getOrSet);
    const { getOrSet, writerOf } = require('./get-or-set.js') as typeof import('./get-or-set.js');
    const target = {
      key,
      turns: () => this.#loadTurns(),
      get: async () => (await this.get(key)).orUndefined(),
      writer: () => (open && !this.#closing ? writerOf(open, key, labels) : undefined),
    };
    return getOrSet(target, produce, options?.signal);
  }

  /** Starts a value to be written as a stream and then committed. */
  async edit(key: string, options?: EditOptions): Promise<OptionalStream<EditorOutputStream>> {
    const open = this.#openFor(key);
    const labels = checkLabels(options, this.#defaultLabels, warnOfUnknownIn.edit);
    checkType('keepReadable', options?.keepReadable, 'boolean');
    return open
      ? OptionalStream.of(open.writes.edit(key, labels, options?.keepReadable ?? false))
      : OptionalStream.absent();
  }

  /** The whole value, in a buffer that is the caller's own. */
  async read(key: string): Promise<Buffer | undefined> {
    const open = this.#openFor(key);
    return open ? await open.reads.read(key, open.asBuffer) : this.#miss();
  }

  /** The value, or a range of it, as a stream. */
  async get(key: string, range?: ByteRange): Promise<OptionalStream<SnapshotInputStream>> {
    const open = this.#openFor(key);
    const [start, limit] = checkRange(range);
    const stream = open ? await open.reads.read(key, open.asStream(start, limit)) : this.#miss();
    return stream ? OptionalStream.of(stream) : OptionalStream.absent();
  }

  /** The value as a real file, for tools that need a path. */
  async lease(key: string): Promise<Lease | undefined> {
    const open = this.#openFor(key);
    return open ? open.reads.read(key, open.asLease) : this.#miss();
  }

  /** Changes no recency, and does not check the value. */
  async has(key: string): Promise<boolean> {
    return (await this.#openFor(key)?.reads.peek(key)) !== undefined;
  }

  /** Changes no recency, and does not check the value. */
  async info(key: string): Promise<EntryInfo | undefined> {
    const entry = await this.#openFor(key)?.reads.peek(key);
    return entry && infoOf(entry);
  }

  /** Least recently used first. Keys that leave meanwhile are skipped, and new ones are not seen. */
  async *keys(options?: { prefix?: string }): AsyncIterableIterator<string> {
    this.#checkOpen();
    const prefix = checkPrefix(options);
    if (this.#open) yield* this.#open.reads.keys(prefix, () => this.#checkOpen());
  }

  /** Resolves whether there was an entry to remove. */
  async remove(key: string): Promise<boolean> {
    return this.#openFor(key)?.writes.remove(key) ?? false;
  }

  /** Removes all entries, or those with a prefix or tag, and resolves how many. */
  async clear(options?: ClearOptions): Promise<number> {
    this.#checkOpen();
    const selection = checkSelection(options);
    return this.#open?.writes.clear(selection) ?? 0;
  }

  /** Applies at once. Lowering a limit schedules a trim; `trim()` waits for it. */
  async setLimits(limits: Limits): Promise<void> {
    this.#checkOpen();
    Object.assign(this.#settings, checkNewLimits(limits, this.#settings));
    this.#open?.noteNewLimits();
  }

  /** Resolves when expired entries are gone and both limits hold. */
  async trim(): Promise<void> {
    this.#checkOpen();
    await this.#open?.trim();
  }

  /** Trims, reclaims dead space, and puts everything on stable storage. */
  async flush(): Promise<void> {
    this.#checkOpen();
    await this.#open?.flush();
  }

  /** Checks every value against its checksums, and looks for files that nothing uses. */
  async verify(options?: VerifyOptions): Promise<VerifyReport> {
    this.#checkOpen();
    const checked = checkOptions(options, 'verify');
    warnOfUnknownIn.verify(checked);
    checkType('repair', checked.repair, 'boolean');
    checkType('onProgress', checked.onProgress, 'function');
    if (!this.#open) return { checked: 0, damaged: [], unreadable: [], orphans: [] };
    return this.#open.verify(checked, () => this.#checkOpen());
  }

  /** Voids open edits, flushes and lets go of the directory. Safe to repeat. */
  close(): Promise<void> {
    return this.#close(true);
  }

  /** Closes the cache and deletes its own files. The directory, and anything else in it, stays. */
  destroy(): Promise<void> {
    this.#destroying ??= this.#close(false)
      .then(() => this.#open?.deleteFiles())
      .catch((error: unknown) => this.#reporter.fault(error, 'delete its files'));
    return this.#destroying;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** @internal */
  [LAYER_ACCESS](): LayerAccess {
    return {
      defaultTtl: this.#settings.ttl,
      turns: () => this.#loadTurns(),
      update: (key, change) => this.#update(key, change),
      read: async (key) => {
        const open = this.#openFor(key);
        const found = open ? await open.reads.read(key, open.asBufferWithEntry) : this.#miss();
        return found && { value: found.value, info: infoOf(found.entry) };
      },
    };
  }

  #loadTurns(): LoadTurns {
    this.#checkOpen();
    if (this.#turns) return this.#turns;
    const { LoadTurns } = require('./load-turns.js') as typeof import('./load-turns.js');
    this.#turns = new LoadTurns(this.#open?.reservations, async (key) => (await this.info(key))?.createdAt);
    return this.#turns;
  }

  #close(withFlush: boolean): Promise<void> {
    this.#turns?.close();
    this.#stopWatching?.();
    this.#closing ??= this.#open?.close(withFlush) ?? Promise.resolve();
    return this.#closing;
  }

  async #update(key: string, change: Parameters<LayerAccess['update']>[1]): Promise<boolean> {
    const stored = this.#openFor(key)?.atomics.update(key, async (current) => {
      const next = await change(current?.value, current && infoOf(current.entry));
      const kept = current ? keptLabels(current.entry) : this.#defaultLabels;
      return next && { value: next.value, labels: relabel(kept, next.options) };
    });
    return stored ?? false;
  }

  #checkOpen(): void {
    if (this.#closing) throw new LarderError('ERR_CACHE_CLOSED', 'The cache is closed. Open it again to use it.');
  }

  #openFor(key: string): OpenCache | undefined {
    this.#checkOpen();
    checkKey(key, this.#settings.keyFormat);
    return this.#open;
  }

  #miss(): undefined {
    this.#reporter.stats.misses++;
    return undefined;
  }

  #totals(): { size: number; count: number } {
    return this.#open?.totals() ?? { size: 0, count: 0 };
  }
}

/** Made apart from the cache, which it must not keep alive. */
function restOnceDropped(watch: WeakRef<IdleWatch>): () => void {
  return () => watch.deref()?.restNow();
}
