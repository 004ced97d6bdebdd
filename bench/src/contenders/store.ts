export interface StoreOptions {
  /** An existing folder that is the contender's alone. */
  directory: string;
  maxSize: number;
  maxEntries: number;
}

/** What the workloads ask of a contender. A call that is synchronous in its library is synchronous here. */
export interface Store {
  /** A result of `false` is a refused write. */
  set(key: string, value: Buffer): unknown;
  get(key: string): Uint8Array | undefined | Promise<Uint8Array | undefined>;
  /** A faster way to prepare a large cache. Never timed. */
  setMany?(entries: [key: string, value: Buffer][]): unknown;
  setStream?(key: string, source: AsyncIterable<Buffer>): Promise<unknown>;
  getStream?(key: string): Promise<AsyncIterable<Uint8Array>>;
  /** Makes the limits hold, where `set` has not done so already. */
  trim?(): Promise<unknown>;
  /** Finishes the work that earlier calls put off, without a sync of its own. */
  settle?(): unknown;
  close?(): unknown;
}

export type OpenStore = (options: StoreOptions) => Store | Promise<Store>;

/** A `fetch` with a cache on disk. */
export type CachingFetch = (url: string) => Promise<{
  status: number;
  body: AsyncIterable<Uint8Array> | null;
  arrayBuffer(): Promise<ArrayBuffer>;
}>;

export type OpenFetch = (options: StoreOptions) => CachingFetch | Promise<CachingFetch>;
