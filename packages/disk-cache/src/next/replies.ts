// Next works out from a reply's times whether to render again, so what is known here is told through those.
import type { Page } from './page.js';
import { toNextTime } from './time.js';
import type { NextCacheContext, NextCacheHandler } from './types.js';

export type Reply = NonNullable<Awaited<ReturnType<NextCacheHandler['get']>>>;

/** A reply, and whether Next will be content with it. If not, it renders the entry and then calls `set`. */
export interface Answer {
  readonly reply: Reply | null;
  readonly isFresh: boolean;
}

export const MISS: Answer = { reply: null, isFresh: false };

/** Next's sign for an entry that must be rendered again. */
const EXPIRED = -1;

export function expiredReply({ value }: Page): Answer {
  return { reply: { value, lastModified: EXPIRED }, isFresh: false };
}

export function dataReply(page: Page, context: NextCacheContext, isStale: boolean): Answer {
  const lifetime = (context.revalidate || page.value?.revalidate || 0) * 1000;
  const age = Math.max(Date.now() - page.lastModified, isStale ? lifetime + 1000 : 0);
  return { reply: { value: page.value, lastModified: toNextTime(Date.now() - age) }, isFresh: age <= lifetime };
}

/**
 * Recent releases take a page's lifetime from the reply, and read it before `lastModified`. Earlier ones know only the
 * lifetimes of the build and of their own renders, and take one second for the rest.
 */
export function pageReply(page: Page, isStale: boolean): Answer {
  const { value, lastModified, cacheControl } = page;
  const now = Date.now();
  const lifetime = typeof cacheControl?.revalidate === 'number' ? cacheControl.revalidate * 1000 : Infinity;
  const isFresh = !isStale && now - lastModified <= lifetime;
  let knowsLifetime = false;
  const reply = {
    value,
    get cacheControl() {
      knowsLifetime = true;
      return isStale ? { revalidate: 1, expire: cacheControl?.expire } : cacheControl;
    },
    get lastModified() {
      if (isStale) return knowsLifetime ? toNextTime(Math.min(lastModified, now - 2000)) : EXPIRED;
      return toNextTime(knowsLifetime || !cacheControl || !isFresh ? lastModified : now);
    },
  };
  return { reply, isFresh };
}
