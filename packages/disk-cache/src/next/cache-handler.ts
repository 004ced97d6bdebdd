import { Build } from './build.js';
import { Entries, type Found } from './entries.js';
import { earliestStart } from './fills.js';
import { keyOf } from './keys.js';
import { hasOwner, type Page, pathOf, tagsOf, type Value } from './page.js';
import { readPrerendered } from './prerendered.js';
import { type Answer, dataReply, expiredReply, MISS, pageReply, type Reply } from './replies.js';
import { freshnessOf } from './revalidation.js';
import type { NextCacheContext, NextCacheHandler, NextCacheHandlerClass, NextCacheOptions } from './types.js';

/** Marks the request that the Pages Router's `res.revalidate()` makes. */
const ON_DEMAND_HEADER = 'x-prerender-revalidate';
const DATA = 'next-data';

type Setup = ConstructorParameters<NextCacheHandlerClass>[0];

/** Makes the class for `cacheHandler` in next.config: pages, route handlers and `fetch` data. */
export function createCacheHandler(options: NextCacheOptions): NextCacheHandlerClass {
  const entries = new Entries<Page>(options, 'createCacheHandler');
  return class LarderCacheHandler extends CacheHandler {
    constructor(setup?: Setup) {
      super(entries, setup);
    }
  };
}

const buildTimes = new WeakMap<Build, Promise<number>>();

class CacheHandler implements NextCacheHandler {
  readonly #entries: Entries<Page>;
  readonly #build: Build;
  readonly #requestHeaders: Record<string, unknown>;
  /** Next does not say when a render began, but asks for the key just before. */
  #lookUps: Map<string, { time: number; isRendering: boolean }> | undefined;
  /** No render that ends in this handler began earlier. */
  #since = Date.now();
  /** When a render fails, Next stores the previous page again. That must not undo its revalidation. */
  #expired: unknown;

  constructor(entries: Entries<Page>, setup: Setup) {
    this.#entries = entries;
    this.#build = Build.in(setup?.serverDistDir);
    this.#requestHeaders = setup?._requestHeaders ?? {};
  }

  async get(key: string, context: NextCacheContext = {}): Promise<Reply | null> {
    const time = Date.now();
    // Images have no tags, and one handler serves them all.
    if (context.kind === 'IMAGE') return (await this.#entries.read(keyOf(DATA, key)))?.entry.content ?? null;
    const { reply, isFresh } = await (context.kind === 'FETCH'
      ? this.#getData(key, context)
      : this.#getPage(key, context));
    this.#lookUps ??= new Map();
    if (!this.#lookUps.get(key)?.isRendering) this.#lookUps.set(key, { time, isRendering: !isFresh });
    return reply;
  }

  async set(key: string, given: unknown, context: NextCacheContext = {}): Promise<void> {
    if (given && given === this.#expired) return;
    const value = given as Value | null;
    const lastModified = Date.now();
    const began = value?.kind === 'IMAGE' ? lastModified : (this.#lookUps?.get(key)?.time ?? this.#since);
    this.#lookUps?.delete(key);
    const tags = [...new Set([...tagsOf(value), ...(context.tags ?? [])])];
    const startedAt = earliestStart(tags, began);
    const content = { value: asSent(value), lastModified, cacheControl: context.cacheControl };
    // As in Next's own cache, data outlives a build.
    if (value?.kind === 'FETCH' || value?.kind === 'IMAGE') {
      return this.#entries.write(keyOf(DATA, key), { content, tags, startedAt });
    }
    const name = this.#nameOf(key);
    await this.#entries.write(name, { content, tags: [...tags, name], startedAt });
    // Not all releases say which kind of page was not found.
    await this.#outdateEarlier(key, startedAt, { ...context, kind: value?.kind ?? context.kind ?? 'PAGES' });
  }

  async revalidateTag(tags: string | string[], durations?: { expire?: number }): Promise<void> {
    await this.#entries.tags.revalidate([tags].flat(), durations);
    this.#since = Date.now();
  }

  resetRequestCache(): void {}

  async #getData(key: string, context: NextCacheContext): Promise<Answer> {
    const found = await this.#entries.read(keyOf(DATA, key), [...(context.tags ?? []), ...(context.softTags ?? [])]);
    if (!found || found.freshness === 'expired') return MISS;
    return dataReply(found.entry.content, context, found.freshness === 'stale');
  }

  async #getPage(key: string, context: NextCacheContext): Promise<Answer> {
    const found = (await this.#entries.read(this.#nameOf(key))) ?? (await this.#prerendered(key, context));
    if (!found) return MISS;
    const page = found.entry.content;
    // Such a fallback holds no data, and Next cannot render it again.
    if (context.kind === 'PAGES' && context.isFallback) return pageReply(page, false);
    if (found.freshness !== 'expired') return pageReply(page, found.freshness === 'stale');
    if (!this.#build.missesAsNotFound(pathOf(key)) && !this.#missesAsShell(key, context)) return MISS;
    this.#expired = page.value;
    return expiredReply(page);
  }

  /**
   * With Cache Components, Next answers a miss from the route's general shell, which can hold the build's copy of the
   * revalidated data. Releases that name a key's owner wait for a new render instead, if told that a page has expired.
   * A navigation or an action would go on to use the expired page's data, so those are better off with a miss.
   */
  #missesAsShell(key: string, context: NextCacheContext): boolean {
    const headers = this.#requestHeaders;
    const isDynamic = headers['next-action'] || (headers.rsc && headers['next-router-prefetch'] !== '1');
    return Boolean(context.isRoutePPREnabled) && hasOwner(key) && !isDynamic;
  }

  async #prerendered(key: string, context: NextCacheContext): Promise<Found<Page> | undefined> {
    const content = await readPrerendered(this.#build, key, context);
    if (!content) return undefined;
    const [tags, startedAt] = [[...tagsOf(content.value), this.#nameOf(key)], await this.#buildTime()];
    const { revalidation } = await this.#entries.tags.lookUp(tags);
    return { entry: { content, tags, startedAt }, freshness: freshnessOf(startedAt, revalidation) };
  }

  /**
   * A page's name is one of its tags. It keeps the build's version from coming back when this one is evicted, and a
   * render that began before `res.revalidate()` from replacing this one.
   */
  async #outdateEarlier(key: string, startedAt: number, context: NextCacheContext): Promise<void> {
    const [{ tags }, name] = [this.#entries, this.#nameOf(key)];
    if (this.#requestHeaders[ON_DEMAND_HEADER] !== undefined) await tags.expireUpTo(name, startedAt - 1);
    else if (!(await tags.hasRecord(name)) && (await readPrerendered(this.#build, key, context))) {
      await tags.expireUpTo(name, await this.#buildTime());
    }
  }

  /** Copying a build renews its files' times, so the time that its first server saw is kept among the tags. */
  #buildTime(): Promise<number> {
    const build = this.#build;
    const time = buildTimes.get(build) ?? this.#entries.tags.earliest(`next-build:${build.id}`, build.time ?? 0);
    buildTimes.set(build, time);
    return time;
  }

  #nameOf(key: string): string {
    return keyOf('next-page', `${this.#build.id}:${key}`);
  }
}

/** Props reach the client as JSON, and may hold what cannot be stored in any other way. */
function asSent(value: Value | null): Value | null {
  return value?.pageData === undefined ? value : { ...value, pageData: JSON.parse(JSON.stringify(value.pageData)) };
}
