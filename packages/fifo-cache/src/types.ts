/** Give either `directory` or `name`. */
export interface FifoCacheOptions {
  /** A file URL, or a path, which may start with `~/`. The cache keeps its files in `subdirectory` of it. */
  directory?: string | URL;
  /** An application's name, which picks the platform's per-user cache folder as the directory. */
  name?: string;
  /** The most bytes that the cached files may add up to: a number, text such as `'500MB'`, or `Infinity`. Default: 5 MiB. */
  maxSize?: number | string;
  /** The name of one folder inside the directory. Default: `'managed'`. */
  subdirectory?: string;
  /**
   * Permission bits of the folders that the cache makes, whatever the umask; files get the same without `x`. Text is
   * read as octal. Default: `0o700`. `0o770` in a setgid folder shares the cache with that folder's group.
   */
  mode?: number | string;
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
