import { checkSettings, findDirectory } from '../../cache/settings.js';
import { DiskLruCache, type DiskLruCacheOptions, type LarderError } from '../../index.js';
import { quote } from '../../platform/errors.js';
import { readSize } from '../../platform/quantities.js';

interface Listener {
  readonly onError: ((error: LarderError) => void) | undefined;
  readonly report: (error: LarderError) => void;
}

const directories = new Map<string, Directory>();

/** The cache that this process's memoized functions share in one directory. It is opened at first use, and stays open. */
export class Directory {
  readonly #options: Record<string, unknown>;
  /** By namespace, so that a module that is loaded again takes the place of its earlier self. */
  readonly #listeners = new Map<string, Listener>();
  readonly #warnedOf = new Set<string>();
  #opening: Promise<DiskLruCache> | undefined;

  private constructor(location: Pick<DiskLruCacheOptions, 'directory' | 'name'>) {
    this.#options = { ...location };
  }

  /** Adds one function's settings to those of its directory. */
  static join({ directory, name, ...settings }: DiskLruCacheOptions, namespace: string, listener: Listener): Directory {
    const path = pathOf({ directory, name });
    const joined =
      path === undefined
        ? new Directory({ directory, name })
        : (directories.get(path) ?? new Directory({ directory: path }));
    if (path !== undefined) directories.set(path, joined);
    joined.#listeners.set(namespace, listener);
    for (const [option, value] of Object.entries(settings)) joined.#take(option, value, namespace);
    return joined;
  }

  open(): Promise<DiskLruCache> {
    this.#opening ??= DiskLruCache.open({ ...this.#options, onError: (error) => this.#report(error) }).catch(
      (error: unknown) => {
        this.#opening = undefined;
        throw error;
      },
    );
    return this.#opening;
  }

  #take(option: string, value: unknown, namespace: string): void {
    const current = this.#options[option];
    const isLimit = option === 'maxSize' || option === 'maxFileCount';
    if (value === undefined || value === current || (isLimit && readSize(value) === readSize(current))) return;
    if (current === undefined && (isLimit || !this.#opening)) {
      this.#options[option] = value;
      this.#opening?.then((disk) => disk.setLimits({ [option]: value })).catch((error) => this.#report(error));
      return;
    }
    if (this.#warnedOf.has(option)) return;
    this.#warnedOf.add(option);
    process.emitWarning(
      `The ${option} given to memoize for ${quote(namespace)} is ignored: its directory is already in use with other settings. Give every function there the same ones.`,
      { type: 'LarderWarning', code: 'LARDER_CONFLICTING_OPTION' },
    );
  }

  #report(error: LarderError): void {
    // Only the function whose result it was is told of that, and by its own write.
    if (error.code === 'ERR_VALUE_TOO_LARGE') return;
    const byCallback = new Map([...this.#listeners.values()].map(({ onError, report }) => [onError, report]));
    for (const report of byCallback.values()) report(error);
  }
}

/** Gives `undefined` for a place that `open` will refuse, or answer with a stub. */
function pathOf(location: Pick<DiskLruCacheOptions, 'directory' | 'name'>): string | undefined {
  try {
    checkSettings(location, false);
    return findDirectory(location);
  } catch {
    return undefined;
  }
}
