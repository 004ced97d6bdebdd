import type { NextCacheControl } from './types.js';

const TAGS_HEADER = 'x-next-cache-tags';
/** Newer releases of Next put the route that owns a page in front of its path. */
const OWNER = /^\/route-cache\/[^/]+\/[^/]+\/\$(?=\/)/;

/** The fields of Next's values that are looked at here. The value of a page that is not found is `null`. */
export interface Value {
  kind?: string;
  headers?: Record<string, unknown>;
  pageData?: unknown;
  revalidate?: number | false;
  tags?: string[];
  [field: string]: unknown;
}

/** A page, a route handler's response, an image or `fetch` data. */
export interface Page {
  readonly value: Value | null;
  readonly lastModified: number;
  readonly cacheControl?: NextCacheControl | undefined;
}

export function tagsOf(value: Value | null): string[] {
  const header = value?.headers?.[TAGS_HEADER];
  return typeof header === 'string' ? header.split(',') : (value?.tags ?? []);
}

export function hasOwner(key: string): boolean {
  return OWNER.test(key);
}

/** The name of a page's files in the build. */
export function fileNameOf(key: string): string {
  return key.replace(OWNER, '');
}

/** The page's path in the build's manifest. */
export function pathOf(key: string): string {
  return fileNameOf(key).replace(/^\/index(?=\/|$)/, '') || '/';
}
