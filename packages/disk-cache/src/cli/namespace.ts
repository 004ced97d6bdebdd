// A ValueCache's view of the folder, which is also how memoize and Keyv store their data.
import type { ClearOptions, DiskLruCache, EntryInfo } from '../index.js';
import { KeySpace } from '../layers/key-space.js';
import { ValueCache } from '../layers/value-cache.js';

const KEYV_MARK = 'keyv-';
const REMOVALS_AT_ONCE = 256;

/** `key` is the one that the program used. */
export interface NamespacedEntry extends EntryInfo {
  readonly storedKey: string;
}

export class Namespace {
  readonly name: string;
  readonly #cache: DiskLruCache;
  readonly #space: KeySpace;
  readonly #values: ValueCache<Buffer>;

  constructor(cache: DiskLruCache, name: string) {
    this.name = name;
    this.#cache = cache;
    this.#space = new KeySpace(name);
    this.#values = new ValueCache<Buffer>(cache, { namespace: name, codec: 'bytes' });
  }

  /** Starts the stored key of each of its entries. */
  get prefix(): string {
    return this.#space.prefix;
  }

  /** Least recently used first. */
  async *entries(prefix = ''): AsyncGenerator<NamespacedEntry> {
    for await (const key of this.#values.keys()) {
      const entry = key.startsWith(prefix) ? await this.#describe(key) : undefined;
      if (entry) yield entry;
    }
  }

  /** Keyv 5 puts its namespace and a colon before each key, and the user may leave those out. */
  async find(key: string): Promise<NamespacedEntry | undefined> {
    const keyvKeys = this.name.startsWith(KEYV_MARK) ? [`${this.name.slice(KEYV_MARK.length)}:${key}`] : [];
    for (const candidate of [key, ...keyvKeys]) {
      if (await this.#values.has(candidate)) return this.#describe(candidate);
    }
    return undefined;
  }

  /** What the codec wrote. */
  read(key: string): Promise<Buffer | undefined> {
    return this.#values.get(key);
  }

  async remove(key: string): Promise<boolean> {
    const entry = await this.find(key);
    return entry !== undefined && this.#cache.remove(entry.storedKey);
  }

  /** Gives the number of entries removed. */
  async clear({ prefix, tag }: ClearOptions): Promise<number> {
    if (prefix === undefined) return this.#cache.clear({ prefix: this.prefix, tag });
    // A long key is stored as a hash, so no stored prefix selects these.
    const chosen: string[] = [];
    for await (const { storedKey, tags } of this.entries(prefix)) {
      if (tag === undefined || tags.includes(tag)) chosen.push(storedKey);
    }
    let count = 0;
    for (let start = 0; start < chosen.length; start += REMOVALS_AT_ONCE) {
      const removals = chosen.slice(start, start + REMOVALS_AT_ONCE).map((key) => this.#cache.remove(key));
      count += (await Promise.all(removals)).filter(Boolean).length;
    }
    return count;
  }

  async #describe(key: string): Promise<NamespacedEntry | undefined> {
    const storedKey = this.#space.nameOf(key);
    const info = await this.#cache.info(storedKey);
    // A ValueCache takes no metadata from its users. What the entry has is its own bookkeeping.
    return info && { ...info, key, metadata: undefined, storedKey };
  }
}
