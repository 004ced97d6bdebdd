export interface FileStats {
  size: number;
  ino: number;
  mtimeMs: number;
  isFile(): boolean;
  isDirectory(): boolean;
}

/** All that the cache asks of the operating system. No descriptor outlives a call. */
export interface Platform {
  /** Names this process in its temporary files. */
  readonly owner: string;
  /** `undefined` where there is no telling, as for a process in another container. */
  isRunning(owner: string): boolean | undefined;
  /** Waits for the lock and resolves its release. A lock can be lost at any time, without notice. */
  lock(path: string): Promise<() => Promise<void>>;
  sleep(milliseconds: number): Promise<void>;

  mkdir(path: string, options?: { recursive: boolean }): Promise<unknown>;
  rmdir(path: string): Promise<void>;
  readdir(path: string): Promise<string[]>;
  lstat(path: string): Promise<FileStats>;
  rename(from: string, to: string): Promise<void>;
  unlink(path: string): Promise<void>;
  readText(path: string): Promise<string>;
  /** Fails if the file exists. */
  create(path: string, text: string): Promise<void>;
  /** Fails if the file does not exist, so a file that is deleted half-way never comes back as its own tail. */
  append(path: string, bytes: Uint8Array): Promise<void>;
  syncFile(path: string): Promise<void>;
  syncDirectory(path: string): Promise<void>;
}
