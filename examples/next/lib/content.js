import { cacheTag } from './next-cache';

/** Without a content server, a post's text is its name. */
export async function fetchPost(slug, options) {
  const response = await fetch(`${process.env.CONTENT_URL ?? 'data:text/plain,'}${slug}`, options);
  return response.text();
}

/** Through the `fetch` cache. */
export function fetchedPost(slug) {
  return fetchPost(slug, { cache: 'force-cache', next: { tags: [slug] } });
}

/** Through `'use cache'`. */
export async function rememberedPost(slug) {
  'use cache';
  cacheTag(slug);
  const text = await fetchPost(slug, { cache: 'no-store' });
  return { text, bytes: new Map([['all', Uint8Array.from({ length: 256 }, (_, i) => i)]]) };
}
