import { DiskLruCache, LarderError } from '../index.js';
import { describe, invalidArgument } from '../platform/errors.js';
import { Flights } from './flights.js';
import { invalidate } from './invalidation.js';
import { checkOptions, type HttpResponseCacheOptions, type Settings } from './options.js';
import { Refreshes } from './refreshes.js';
import type { CacheState } from './state.js';
import { ResponseStore } from './store/response-store.js';
import { fetchThrough, installGlobally, presentFetch } from './transport/fetch.js';
import type { Dispatch } from './transport/handlers.js';
import { intercept } from './transport/intercept.js';
import { Route } from './transport/route.js';

/** How many milliseconds `close` waits for background refreshes. */
const REFRESH_GRACE = 2000;

/** On the global object, so that after a hot reload the new copy of this module replaces the old one's cache. */
const INSTALLATION = Symbol.for('larder.http.installation');
const globals = globalThis as { [INSTALLATION]?: { cache: HttpResponseCache; undo: () => void } };

// Taken now, as the global may later be a function that calls this cache.
const platformFetch = presentFetch();

/** A bounded HTTP cache on disk for `fetch` and undici, after RFC 9111. */
export class HttpResponseCache implements AsyncDisposable {
  readonly #disk: DiskLruCache;
  readonly #state: CacheState;
  #closed = false;

  /** With an unusable directory or limit, resolves a stub that sends every request to the network. */
  static async open(options: HttpResponseCacheOptions): Promise<HttpResponseCache> {
    const { settings, disk } = checkOptions(options);
    return new HttpResponseCache(await DiskLruCache.open(disk), settings);
  }

  /** The cache that the global `fetch` uses, if any. */
  static get installed(): HttpResponseCache | undefined {
    return globals[INSTALLATION]?.cache;
  }

  private constructor(disk: DiskLruCache, settings: Settings) {
    if (!(disk instanceof DiskLruCache)) {
      throw new LarderError(
        'ERR_INVALID_ARGUMENT',
        'Make a cache with await HttpResponseCache.open(options), not with new',
      );
    }
    this.#disk = disk;
    this.#state = {
      settings,
      store: new ResponseStore(disk, settings.shared),
      refreshes: new Refreshes(),
      flights: new Flights(),
      routes: {},
      counts: { request: 0, network: 0, hit: 0 },
    };
  }

  /** The platform's `fetch` with this cache, `cache` modes included. It can be passed around on its own. */
  readonly fetch = async (
    input: string | URL | Request,
    init?: RequestInit & { cache?: 'default' | 'no-store' | 'reload' | 'no-cache' | 'force-cache' | 'only-if-cached' },
  ): Promise<Response> => {
    this.#assertOpen();
    return fetchThrough(this.#state, platformFetch, input, init);
  };

  /** For undici's `compose`: `new Agent().compose(cache.interceptor)`. */
  readonly interceptor = <Next extends (options: never, handler: never) => boolean>(dispatch: Next): Next =>
    intercept(this.#state, dispatch as unknown as Dispatch, new Route('unknown')) as unknown as Next;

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
    globals[INSTALLATION] = { cache: this, undo: installGlobally(this.#state) };
    return this;
  }

  /** Puts back the global `fetch` and dispatcher. Does nothing unless this cache is the installed one. */
  uninstall(): void {
    if (globals[INSTALLATION]?.cache !== this) return;
    globals[INSTALLATION].undo();
    delete globals[INSTALLATION];
  }

  /** Removes all that is stored for a URL, whatever its method, body and headers. Resolves whether there was any. */
  async remove(url: string | URL | Request): Promise<boolean> {
    this.#assertOpen();
    const text = String((url as Request | undefined)?.url ?? url);
    if (!/^https?:/i.test(text) || !URL.canParse(text)) {
      throw invalidArgument(`remove takes a whole http or https URL, not ${describe(url)}.`);
    }
    const { origin, pathname, search } = new URL(text);
    const headers = Object.assign(Object.create(null), Object.fromEntries((url as Request).headers ?? []));
    const path = pathname + search;
    return invalidate(this.#state, { method: 'GET', origin, path, headers, hasBody: false, mode: 'default' }, true);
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
    await Promise.all([this.#disk.close(), this.#state.store.bodies.suspend()]);
  }

  /** Closes the cache and deletes its files. */
  async destroy(): Promise<void> {
    await this.#stop(0);
    await Promise.all([this.#disk.destroy(), this.#state.store.bodies.suspend()]);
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
