import { inspect } from 'node:util';
import { DiskLruCache, type DiskLruCacheOptions, LarderError } from '../index.js';
import type { CacheState } from './exchange.js';
import type { HttpResponseCacheOptions } from './options.js';
import { Refreshes } from './refreshes.js';
import { ResponseStore } from './store/response-store.js';
import { fetchThrough, installGlobally } from './transport/fetch.js';
import type { Dispatch } from './transport/handlers.js';
import { intercept } from './transport/intercept.js';

/** How many milliseconds `close` waits for background refreshes. */
const REFRESH_GRACE = 2000;

// Taken now, as the global may later be one of this class's own functions.
const platformFetch = globalThis.fetch;

/** A bounded HTTP cache on disk for `fetch` and undici, after RFC 9111. */
export class HttpResponseCache implements AsyncDisposable {
  static #installation: { cache: HttpResponseCache; undo: () => void } | undefined;

  readonly #disk: DiskLruCache;
  readonly #state: CacheState;
  #closed = false;

  /** With an unusable directory or limit, resolves a stub that sends every request to the network. */
  static async open(options: HttpResponseCacheOptions): Promise<HttpResponseCache> {
    if (typeof options !== 'object' || options === null) {
      throw new LarderError('ERR_INVALID_ARGUMENT', 'Pass HttpResponseCache.open an object with a directory or a name');
    }
    const { type = 'private', ...rest } = options;
    if (type !== 'private' && type !== 'shared') {
      throw new LarderError('ERR_INVALID_ARGUMENT', `type must be 'private' or 'shared', not ${inspect(type)}`);
    }
    if ((rest as DiskLruCacheOptions).ttl !== undefined) {
      throw new LarderError('ERR_INVALID_ARGUMENT', "Leave out ttl: a response's headers decide how long it is fresh");
    }
    return new HttpResponseCache(await DiskLruCache.open(rest), type === 'shared');
  }

  /** The cache that the global `fetch` uses, if any. */
  static get installed(): HttpResponseCache | undefined {
    return HttpResponseCache.#installation?.cache;
  }

  private constructor(disk: DiskLruCache, shared: boolean) {
    if (!(disk instanceof DiskLruCache)) {
      throw new LarderError(
        'ERR_INVALID_ARGUMENT',
        'Make a cache with await HttpResponseCache.open(options), not with new',
      );
    }
    this.#disk = disk;
    this.#state = {
      store: new ResponseStore(disk, shared),
      refreshes: new Refreshes(),
      counts: { request: 0, network: 0, hit: 0 },
    };
  }

  /** Node's `fetch` with this cache, `cache` modes included. It can be passed around on its own. */
  readonly fetch = async (
    input: string | URL | Request,
    init?: RequestInit & { cache?: 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached' },
  ): Promise<Response> => {
    this.#assertOpen();
    return fetchThrough(this.#state, platformFetch, input, init);
  };

  /** For undici's `compose`: `new Agent().compose(cache.interceptor)`. */
  readonly interceptor = <Next extends (options: never, handler: never) => boolean>(dispatch: Next): Next =>
    intercept(this.#state, dispatch as unknown as Dispatch) as unknown as Next;

  /** Requests that this instance has seen; each hop of a redirect is one. */
  get requestCount(): number {
    return this.#state.counts.request;
  }

  /** Requests that used the network, if only to revalidate. */
  get networkCount(): number {
    return this.#state.counts.network;
  }

  /** Requests answered with a stored response, revalidated or not. */
  get hitCount(): number {
    return this.#state.counts.hit;
  }

  /** Bytes of stored bodies and heads. */
  get size(): number {
    return this.#disk.size;
  }

  get maxSize(): number {
    return this.#disk.maxSize;
  }

  /** Whether the cache could not use its directory or limits, and so stores nothing. */
  get isStub(): boolean {
    return this.#disk.isStub;
  }

  get stubReason(): string | undefined {
    return this.#disk.stubReason;
  }

  /** Makes the global `fetch` use this cache, in front of its present dispatcher and in place of an installed cache. */
  install(): this {
    this.#assertOpen();
    HttpResponseCache.installed?.uninstall();
    HttpResponseCache.#installation = { cache: this, undo: installGlobally(this.#state) };
    return this;
  }

  /** Puts back the global `fetch` and dispatcher. Does nothing unless this cache is the installed one. */
  uninstall(): void {
    if (HttpResponseCache.#installation?.cache !== this) return;
    HttpResponseCache.#installation.undo();
    HttpResponseCache.#installation = undefined;
  }

  /** Removes every stored response. */
  clear(): Promise<void>;
  async clear(filter?: unknown): Promise<void> {
    this.#assertOpen();
    if (filter !== undefined) {
      throw new LarderError('ERR_INVALID_ARGUMENT', 'clear takes no filter here: it removes every response');
    }
    await this.#state.store.settled();
    await this.#disk.clear();
  }

  /** Waits for background refreshes, then for the limits to hold and all that is stored to be on stable storage. */
  async flush(): Promise<void> {
    this.#assertOpen();
    await this.#state.refreshes.settled();
    await this.#state.store.settled();
    await this.#disk.flush();
  }

  /** Uninstalls, flushes and releases the cache. Requests under way go on without it. Safe to repeat. */
  async close(): Promise<void> {
    await this.#stop(REFRESH_GRACE);
    await this.#disk.close();
  }

  /** Closes the cache and deletes its files. */
  async destroy(): Promise<void> {
    await this.#stop(0);
    await this.#disk.destroy();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  async #stop(refreshGrace: number): Promise<void> {
    this.#closed = true;
    this.uninstall();
    await this.#state.refreshes.stop(refreshGrace);
    await this.#state.store.settled();
  }

  #assertOpen(): void {
    if (this.#closed) throw new LarderError('ERR_CACHE_CLOSED', 'This HttpResponseCache is closed: open a new one');
  }
}
