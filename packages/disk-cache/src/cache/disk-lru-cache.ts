import { parseMetadata, parseTags } from '../journal/labels.js';
import { Disk } from '../platform/disk.js';
import { LarderError } from '../platform/errors.js';
import { nodeFileSystemFor } from '../platform/file-system.js';
import { nodePlatform, type Platform } from '../platform/platform.js';
import type { Labels } from '../store/changes.js';
import { type CacheStats, Reporter } from '../store/reporter.js';
import { deleteOwnFiles } from '../upkeep/destroy.js';
import { type VerifyOptions, type VerifyReport, verify } from '../upkeep/verify.js';
import {
  checkKey,
  checkLabels,
  checkOptions,
  checkPath,
  checkPrefix,
  checkRange,
  checkSelection,
  checkStream,
  checkType,
  warnOfUnknownIn,
} from './arguments.js';
import type { EditorOutputStream } from './editor-output-stream.js';
import { leaseLoader, streamLoader } from './loaders.js';
import { OpenCache } from './open-cache.js';
import { OptionalStream } from './optional-stream.js';
import { checkLimits, checkNewLimits, checkSettings, findDirectory, type Settings } from './settings.js';
import type { SnapshotInputStream } from './snapshot-input-stream.js';
import { drain, toBytes } from './sources.js';
import type {
  ByteRange,
  ClearOptions,
  DiskLruCacheOptions,
  EditOptions,
  EntryInfo,
  Lease,
  Limits,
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
        const disk = new Disk(platform ?? { ...nodePlatform, fs }, cache.#directory);
        cache.#open = await OpenCache.open(disk, cache.#settings, cache.#reporter, options.executor);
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
    return open ? await open.reads.load(key, open.buffers) : this.#miss();
  }

  /** The value, or a range of it, as a stream. */
  async get(key: string, range?: ByteRange): Promise<OptionalStream<SnapshotInputStream>> {
    const open = this.#openFor(key);
    const [start, limit] = checkRange(range);
    const stream = open ? await open.reads.load(key, streamLoader(open.store, start, limit)) : this.#miss();
    return stream ? OptionalStream.of(stream) : OptionalStream.absent();
  }

  /** The value as a real file, for tools that need a path. */
  async lease(key: string): Promise<Lease | undefined> {
    const open = this.#openFor(key);
    return open ? open.reads.load(key, leaseLoader(open.store)) : this.#miss();
  }

  /** Changes no recency, and does not check the value. */
  async has(key: string): Promise<boolean> {
    return (await this.#openFor(key)?.reads.peek(key)) !== undefined;
  }

  /** Changes no recency, and does not check the value. */
  async info(key: string): Promise<EntryInfo | undefined> {
    const entry = await this.#openFor(key)?.reads.peek(key);
    if (!entry) return undefined;
    const { length: size, createdAt } = entry;
    const tags = parseTags(entry.tags);
    const expiresAt = entry.expiresAt === Infinity ? undefined : entry.expiresAt;
    return { key, size, metadata: parseMetadata(entry.metadata), tags, createdAt, expiresAt };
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
    this.#open?.store.pollQuietly();
    this.#open?.upkeep.check();
  }

  /** Resolves when expired entries are gone and both limits hold. */
  async trim(): Promise<void> {
    this.#checkOpen();
    await this.#open?.inFlight.during(this.#open.trim());
  }

  /** Trims, reclaims dead space, and puts everything on stable storage. */
  async flush(): Promise<void> {
    this.#checkOpen();
    await this.#open?.inFlight.during(this.#open.flush());
  }

  /** Checks every value against its checksums, and looks for files that nothing uses. */
  async verify(options?: VerifyOptions): Promise<VerifyReport> {
    this.#checkOpen();
    const checked = checkOptions(options, 'verify');
    warnOfUnknownIn.verify(checked);
    checkType('repair', checked.repair, 'boolean');
    checkType('onProgress', checked.onProgress, 'function');
    if (!this.#open) return { checked: 0, damaged: [], unreadable: [], orphans: [] };
    return this.#open.inFlight.during(verify(this.#open.store, checked, () => this.#checkOpen()));
  }

  /** Voids open edits, flushes and lets go of the directory. Safe to repeat. */
  close(): Promise<void> {
    this.#closing ??= this.#open?.close(true) ?? Promise.resolve();
    return this.#closing;
  }

  /** Closes the cache and deletes its own files. The directory, and anything else in it, stays. */
  destroy(): Promise<void> {
    const open = this.#open;
    this.#closing ??= open?.close(false) ?? Promise.resolve();
    this.#destroying ??= this.#closing
      .then(() => open && deleteOwnFiles(open.store.disk))
      .catch((error: unknown) => this.#reporter.fault(error, 'delete its files'));
    return this.#destroying;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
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
    const store = this.#open?.store;
    if (!this.#closing) store?.pollQuietly();
    return store?.isOwnVersion ? { size: store.index.size, count: store.index.table.count } : { size: 0, count: 0 };
  }
}
