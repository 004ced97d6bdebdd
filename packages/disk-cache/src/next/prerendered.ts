// Next does not pass the pages of `next build` to a custom handler. It leaves them as files, which are read here.
import { readFile, stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { LRUCache } from 'lru-cache';
import type { Build } from './build.js';
import { MEMORY_SIZE } from './entries.js';
import { fileNameOf, hasOwner, type Page, pathOf, type Value } from './page.js';
import type { NextCacheContext, NextCacheControl } from './types.js';

const FOLDERS: Record<string, string> = { APP_PAGE: 'app', APP_ROUTE: 'app', PAGES: 'pages' };

interface Meta {
  headers?: Record<string, unknown>;
  status?: number;
  postponed?: string;
  segmentPaths?: string[];
  cacheControl?: NextCacheControl;
  routeCache?: { key: string; isFallback: boolean };
}

const loaded = new LRUCache<string, Page>({ maxSize: MEMORY_SIZE });

export async function readPrerendered(build: Build, key: string, context: NextCacheContext): Promise<Page | undefined> {
  const folder = FOLDERS[context.kind ?? ''];
  if (folder === undefined || build.time === undefined) return undefined;
  const name = `${build.id} ${context.kind} ${Boolean(context.isFallback)} ${key}`;
  const known = loaded.get(name);
  if (known) return known;
  if (context.kind === 'PAGES' && build.isNotFound(pathOf(key))) return { value: null, lastModified: build.time };

  const root = join(build.serverFolder, folder);
  const base = join(root, fileNameOf(key));
  if (!base.startsWith(root + sep)) return undefined;
  let size = name.length;
  const read = async (suffix: string): Promise<Buffer> => {
    const bytes = await readFile(base + suffix);
    size += bytes.length;
    return bytes;
  };
  try {
    const { mtimeMs } = await stat(base + (context.kind === 'APP_ROUTE' ? '.body' : '.html'));
    // Older releases write none for the Pages Router.
    const meta: Meta = JSON.parse(String(await read('.meta').catch(() => '{}')));
    if (!belongsTo(meta, key, context)) return undefined;
    const value = {
      kind: context.kind,
      headers: meta.headers,
      status: meta.status,
      ...(await body(read, meta, context)),
    };
    const page = { value, lastModified: Math.floor(mtimeMs), cacheControl: meta.cacheControl };
    loaded.set(name, page, { size });
    return page;
  } catch {
    // Most keys have no such files.
    return undefined;
  }
}

/** Two routes can match one path, and a URL can spell the name of a fallback's files. */
function belongsTo({ routeCache, postponed }: Meta, key: string, context: NextCacheContext): boolean {
  if (!routeCache) return !hasOwner(key);
  const isShell = Boolean(context.isRoutePPREnabled) && postponed != null;
  return routeCache.key === key && (routeCache.isFallback === Boolean(context.isFallback) || isShell);
}

async function body(read: (suffix: string) => Promise<Buffer>, meta: Meta, context: NextCacheContext): Promise<Value> {
  if (context.kind === 'APP_ROUTE') return { body: await read('.body') };
  const html = String(await read('.html'));
  if (context.kind === 'PAGES') {
    return { html, pageData: context.isFallback ? {} : JSON.parse(String(await read('.json'))) };
  }
  const { postponed, segmentPaths } = meta;
  const hasPayload = !context.isFallback && !(context.isRoutePPREnabled && postponed != null);
  const segments = segmentPaths?.map(async (path) => [path, await read(`.segments${path}.segment.rsc`)] as const);
  const segmentData = segments && new Map(await Promise.all(segments));
  return { html, postponed, segmentData, rscData: hasPayload ? await read('.rsc') : undefined };
}
