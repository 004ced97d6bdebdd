// Compiled strictly, as an ES module and as CommonJS, with the packages' own typings checked too. Never run.
import { pipeline } from 'node:stream/promises';
import { DiskLruCache, type EntryInfo, LarderError, type LarderErrorCode } from '@larder/disk-cache';
import { HttpResponseCache } from '@larder/disk-cache/http';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { type Cache, CacheLoader, CompositeCache, MemoryCache, memoize, ValueCache } from '@larder/disk-cache/layers';
import { createCacheHandler, createUseCacheHandler } from '@larder/disk-cache/next';
import larderDriver, { type LarderDriverOptions } from '@larder/disk-cache/unstorage';
import { FifoCache } from '@larder/fifo-cache';

export async function useCore(): Promise<EntryInfo | undefined> {
  await using cache = await DiskLruCache.open({ directory: 'cache', maxSize: 1000 });
  const hit = await cache.get('key');
  if (hit.isPresent()) await pipeline(hit.get(), process.stdout);
  // @ts-expect-error A read may miss.
  (await cache.read('key')).length;
  // @ts-expect-error A value is bytes or text.
  await cache.set('key', { plan: 'free' });
  return cache.info('key');
}

export function codeOf(error: unknown): LarderErrorCode | undefined {
  return error instanceof LarderError ? error.code : undefined;
}

export async function useLayers(disk: DiskLruCache): Promise<number> {
  const cache: Cache<Date> = new CompositeCache([new MemoryCache<Date>({ maxEntries: 9 }), new ValueCache<Date>(disk)]);
  // @ts-expect-error The cache holds dates.
  await cache.set('key', 'text');
  const loader = new CacheLoader({ cache, load: async (id: number) => new Date(id) });
  return (await loader.get(1)).value.getTime();
}

export async function useCachesMadeInPlace(disk: DiskLruCache): Promise<Date[]> {
  const load = async (id: number) => new Date(id);
  const alone = new CacheLoader({ cache: new ValueCache(disk), load, ttl: (date, id) => date.getTime() - id });
  const levels = new CacheLoader({ cache: new CompositeCache([new MemoryCache(), new ValueCache(disk)]), load });
  const typed = new CompositeCache([new MemoryCache<Date>(), new ValueCache(disk)]);
  const entry = await typed.getEntry('key');
  return [(await alone.get(1)).value, (await levels.get(1)).value, entry ? entry.value : new Date()];
}

export async function useMemoize(disk: DiskLruCache): Promise<[number, string[], number]> {
  const place = { directory: 'cache', namespace: 'functions' };
  const repeat = memoize((text: string, times = 2) => text.repeat(times), {
    ...place,
    key: (text, times) => `${times} ${text.trim()}`,
    ttl: (result, [text]) => result.length + text.length,
  });
  // @ts-expect-error The parameters keep their types.
  await repeat(1);
  // @ts-expect-error So do those of refresh.
  await repeat.refresh('a', 'b');
  // @ts-expect-error The result is a promise, though the function's is not.
  repeat('a').length;
  // @ts-expect-error A namespace is needed.
  memoize(() => 1, { directory: 'cache' });
  const wrap = memoize(async <T,>(item: T) => [item], place);
  const count = memoize(async () => 1, { cache: new ValueCache(disk), namespace: 'count' });
  return [(await repeat.refresh('a')).length, await wrap('a'), await count()];
}

export async function useTheRest(): Promise<[Response, string]> {
  await using store = new KeyvLarder({ directory: 'keyv' });
  await store.clear();
  await using http = await HttpResponseCache.open({ directory: 'http', type: 'shared' });
  await using fifo = await FifoCache.open({ directory: 'fifo' });
  return [await http.fetch('http://127.0.0.1/'), await fifo.cache(Buffer.from('x'), 'a.txt')];
}

export function useDriver(options: LarderDriverOptions): Promise<string | null> {
  return larderDriver({ ...options, ttl: '2h' }).getItem('key');
}

export async function useNext(): Promise<string[] | undefined> {
  await new (createCacheHandler({ directory: 'next', maxSize: '1GB' }))().revalidateTag('posts');
  return (await createUseCacheHandler({ directory: 'next' }).get('key'))?.tags;
}
