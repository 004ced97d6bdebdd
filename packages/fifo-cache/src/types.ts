/** Give either `directory` or `name`. */
export interface FifoCacheOptions {
  /** A path or file URL. The cache keeps its files in `subdirectory` of it. */
  directory?: string | URL;
  /** An application's name, which picks the platform's per-user cache folder as the directory. */
  name?: string;
  /** The most bytes that the cached files may add up to: a positive integer or `Infinity`. Default: 5 MiB. */
  maxSize?: number;
  /** The name of one folder inside the directory. Default: `'managed'`. */
  subdirectory?: string;
}

/** A Node or web stream or other async iterable (strings are written as UTF-8), bytes, or the URL of a file to copy. */
export type FileSource =
  ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string> | Uint8Array | ArrayBuffer | URL;

export interface CachedFile {
  /** The name it was cached under. */
  name: string;
  path: string;
  /** In bytes. */
  size: number;
}
