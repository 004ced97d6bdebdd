import { Build } from './build.js';
import { Entries, type Entry } from './entries.js';
import { earliestStart } from './fills.js';
import { keyOf } from './keys.js';
import { type Page, pathOf, tagsOf, type Value } from './page.js';
import { readPrerendered } from './prerendered.js';
import { dataReply, EXPIRED, pageReply, type Reply } from './replies.js';
import { expiredUpTo, freshnessOf } from './revalidation.js';
import type { NextCacheContext, NextCacheHandler, NextCacheHandlerClass, NextCacheOptions } from './types.js';

/** Marks the request that the Pages Router's `res.revalidate()` makes. */
const ON_DEMAND_HEADER = 'x-prerender-revalidate';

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
  readonly #setup: Setup;
  readonly #build: Build;
  /** Next does not say when a render began, but asks for the key just before. */
  #lookUps: Map<string, { time: number; isRendering: boolean }> | undefined;
  /** No render that ends in this handler began earlier. */
  #since = Date.now();

  constructor(entries: Entries<Page>, setup: Setup) {
    this.#entries = entries;
    this.#setup = setup;
    this.#build = Build.in(setup?.serverDistDir);
  }

  async get(key: string, context: NextCacheContext = {}): Promise<Reply | null> {
    const time = Date.now();
    // Images have no tags, and one handler serves them all.
    if (context.kind === 'IMAGE') return (await this.#entries.read(keyOf('next-data', key)))?.content ?? null;
    const { reply, isFresh } = await (context.kind === 'FETCH'
      ? this.#getData(key, context)
      : this.#getPage(key, context));
    this.#lookUps ??= new Map();
    if (!this.#lookUps.get(key)?.isRendering) this.#lookUps.set(key, { time, isRendering: !isFresh });
    return reply;
  }

  async set(key: string, given: unknown, context: NextCacheContext = {}): Promise<void> {
    const value = given as Value | null;
    const lastModified = Date.now();
    const began = value?.kind === 'IMAGE' ? lastModified : (this.#lookUps?.get(key)?.time ?? this.#since);
    this.#lookUps?.delete(key);
    const tags = [...new Set([...tagsOf(value), ...(context.tags ?? [])])];
    const startedAt = earliestStart(tags, began);
    const content = { value: asSent(value), lastModified, cacheControl: context.cacheControl };
    if (value?.kind === 'FETCH' || value?.kind === 'IMAGE') {
      return this.#entries.write(keyOf('next-data', key), { content, tags, startedAt });
    }
    const name = this.#nameOf(key);
    await this.#entries.write(name, { content, tags: [...tags, name], startedAt });
    await this.#outdateEarlier(key, startedAt, { ...context, kind: value?.kind ?? context.kind });
  }

  async revalidateTag(tags: string | string[], durations?: { expire?: number }): Promise<void> {
    await this.#entries.tags.revalidate([tags].flat(), durations);
    this.#since = Date.now();
  }

  resetRequestCache(): void {}

  /** As in Next's own cache, data outlives a build. */
  async #getData(key: string, context: NextCacheContext): Promise<{ reply: Reply | null; isFresh: boolean }> {
    const entry = await this.#entries.read(keyOf('next-data', key));
    if (!entry) return { reply: null, isFresh: false };
    const tags = new Set([...entry.tags, ...(context.tags ?? []), ...(context.softTags ?? [])]);
    const freshness = freshnessOf(entry.startedAt, await this.#entries.tags.lookUp([...tags]));
    if (freshness === 'expired') return { reply: null, isFresh: false };
    return dataReply(entry.content, context, freshness === 'stale');
  }

  async #getPage(key: string, context: NextCacheContext): Promise<{ reply: Reply | null; isFresh: boolean }> {
    const entry = (await this.#entries.read(this.#nameOf(key))) ?? (await this.#prerendered(key, context));
    if (!entry) return { reply: null, isFresh: false };
    // Such a fallback holds no data, and Next cannot render it again.
    const isConstant = context.kind === 'PAGES' && context.isFallback;
    const freshness = isConstant ? 'fresh' : freshnessOf(entry.startedAt, await this.#entries.tags.lookUp(entry.tags));
    if (freshness !== 'expired') return pageReply(entry.content, freshness === 'stale');
    const needsEntry = this.#build.missesAsNotFound(pathOf(key));
    return { reply: needsEntry ? { value: entry.content.value, lastModified: EXPIRED } : null, isFresh: false };
  }

  async #prerendered(key: string, context: NextCacheContext): Promise<Entry<Page> | undefined> {
    const content = await readPrerendered(this.#build, key, context);
    return (
      content && { content, tags: [...tagsOf(content.value), this.#nameOf(key)], startedAt: await this.#buildTime() }
    );
  }

  /**
   * A page's name is one of its tags. It keeps the build's version from coming back when this one is evicted, and a
   * render that began before `res.revalidate()` from replacing this one.
   */
  async #outdateEarlier(key: string, startedAt: number, context: NextCacheContext): Promise<void> {
    const [{ tags }, name] = [this.#entries, this.#nameOf(key)];
    const isOnDemand = this.#setup?._requestHeaders?.[ON_DEMAND_HEADER] !== undefined;
    if (isOnDemand) await tags.record(name, expiredUpTo(startedAt - 1));
    else if (!(await tags.recordOf(name)) && (await readPrerendered(this.#build, key, context))) {
      await tags.record(name, expiredUpTo(await this.#buildTime()));
    }
  }

  /** Copying a build renews its files' times, so the time that its first server saw is kept among the tags. */
  #buildTime(): Promise<number> {
    const [{ tags }, build] = [this.#entries, this.#build];
    let time = buildTimes.get(build);
    if (!time) {
      const [name, own] = [`next-build:${build.id}`, build.time ?? 0];
      time = tags.recordOf(name).then(async (first) => {
        if (!first) await tags.record(name, expiredUpTo(own));
        return Math.min(own, first?.expired ?? own);
      });
      buildTimes.set(build, time);
    }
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
