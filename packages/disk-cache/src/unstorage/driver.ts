import { isAnyArrayBuffer } from 'node:util/types';
import { checkSettings } from '../cache/settings.js';
import { DiskLruCache, type DiskLruCacheOptions, type ValueSource } from '../index.js';
import { describe, invalidArgument } from '../platform/errors.js';
import { readDuration } from '../platform/quantities.js';
import type { LarderDriver, LarderDriverOptions, LarderItemOptions } from './types.js';

/** Keeps `getKeys` and `clear` away from what others store in the directory. */
const PREFIX = 'unstorage:';

export function createDriver(options: LarderDriverOptions): LarderDriver {
  if (typeof options !== 'object' || options === null) {
    throw invalidArgument(`larderDriver needs options such as { directory, maxSize }, not ${describe(options)}.`);
  }
  // Nitro passes its whole mount, with the driver's name in it.
  const { driver: _name, ttl, ...rest } = options as LarderDriverOptions & { driver?: unknown };
  const settings: DiskLruCacheOptions = { ...rest, keyFormat: 'any' };
  // A mistake should stop the build. Nitro turns a read that rejects into a miss.
  checkSettings(settings, false);
  const defaultTtl = toMilliseconds(ttl) ?? Infinity;
  let opening: Promise<DiskLruCache> | undefined;

  const open = (): Promise<DiskLruCache> => {
    opening ??= DiskLruCache.open(settings);
    return opening;
  };
  const read = async (key: string): Promise<Buffer | null> => (await (await open()).read(PREFIX + key)) ?? null;
  const readText = async (key: string): Promise<string | null> => (await read(key))?.toString() ?? null;
  const lifetimeOf = (given?: LarderItemOptions): number => toMilliseconds(given?.ttl) ?? defaultTtl;
  const write = async (key: string, value: ValueSource, ttl: number): Promise<void> => {
    const cache = await open();
    await (ttl > 0 ? cache.set(PREFIX + key, value, { ttl }) : cache.remove(PREFIX + key));
  };

  return {
    name: 'larder',
    options,
    // Depth counts from the storage's root, and a driver does not know where it is mounted.
    flags: { maxDepth: false, ttl: true },
    getInstance: open,
    hasItem: async (key) => (await open()).has(PREFIX + key),
    getItem: readText,
    getItems: (items) => Promise.all(items.map(async ({ key }) => ({ key, value: await readText(key) }))),
    getItemRaw: read,
    async getMeta(key) {
      const info = await (await open()).info(PREFIX + key);
      if (!info) return null;
      const meta = { mtime: new Date(info.createdAt), size: info.size };
      if (info.expiresAt === undefined) return meta;
      return { ...meta, ttl: Math.max(1, Math.ceil((info.expiresAt - Date.now()) / 1000)) };
    },
    setItem: async (key, value, given) => write(key, value, lifetimeOf(given)),
    async setItems(items, common) {
      // All lifetimes are checked before the first write.
      const writes = items.map((item) => ({ ...item, ttl: lifetimeOf({ ...common, ...item.options }) }));
      await Promise.all(writes.map(({ key, value, ttl }) => write(key, value, ttl)));
    },
    setItemRaw: async (key, value, given) => write(key, toSource(value), lifetimeOf(given)),
    removeItem: async (key) => void (await (await open()).remove(PREFIX + key)),
    async getKeys(base) {
      const keys: string[] = [];
      for await (const key of (await open()).keys({ prefix: prefixOf(base) })) keys.push(key.slice(PREFIX.length));
      return keys;
    },
    clear: async (base) => void (await (await open()).clear({ prefix: prefixOf(base) })),
    async dispose() {
      const closing = opening;
      opening = undefined;
      // Calls made before this one are waiting on the same promise, so they reach the cache first.
      await closing?.then(
        (cache) => cache.close(),
        () => {},
      );
    },
  };
}

/** A base is whole segments: `user` covers `user:1`, and not `users:1`. */
function prefixOf(base = ''): string {
  return base === '' || base.endsWith(':') ? PREFIX + base : `${PREFIX}${base}:`;
}

/** A lifetime below zero has run out already. */
function toMilliseconds(ttl: unknown): number | undefined {
  if (ttl === undefined || ttl === null) return undefined;
  const hasUnit = typeof ttl === 'string' && /[a-z]/i.test(ttl);
  const milliseconds = readDuration(ttl) * (hasUnit ? 1 : 1000);
  if (Number.isNaN(milliseconds)) {
    throw invalidArgument(`ttl must be a number of seconds or a time such as '90s' or '7d', not ${describe(ttl)}.`);
  }
  return milliseconds || Infinity;
}

function toSource(value: unknown): ValueSource {
  if (typeof value === 'string' || ArrayBuffer.isView(value)) return value as ValueSource;
  if (isAnyArrayBuffer(value)) return new Uint8Array(value);
  if (typeof value === 'object' && value !== null) {
    if (Symbol.asyncIterator in value) return value as ValueSource;
    if ('stream' in value && typeof value.stream === 'function') return value.stream();
  }
  throw invalidArgument(
    `setItemRaw takes a string, bytes, a Blob or a stream, not ${describe(value)}. For other values, use setItem.`,
  );
}
