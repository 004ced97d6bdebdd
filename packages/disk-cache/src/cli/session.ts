import { checkKey } from '../cache/arguments.js';
import { openIn } from '../cache/disk-lru-cache.js';
import type { DiskLruCache, DiskLruCacheOptions, LarderError } from '../index.js';
import { parseShownKey, toJson } from './escaping.js';
import { requireCache, requireOwnership } from './folder.js';
import { Namespace } from './namespace.js';
import type { Options } from './options.js';
import type { Output } from './output.js';
import type { Progress } from './progress.js';
import type { Streams } from './streams.js';

type Job<T> = (cache: DiskLruCache) => Promise<T>;
type Hooks = Pick<DiskLruCacheOptions, 'executor'>;

/** One run of a command: its folder, options and output, and the ways in which it may open the cache. */
export class Session {
  readonly directory: string;
  readonly options: Options;
  readonly streams: Streams;
  readonly output: Output;
  readonly progress: Progress;
  /** The disk failed, so the command may have done only a part of its work. */
  hasFaults = false;
  isJournalDamaged = false;
  isValueDamaged = false;
  readonly #namespace: string | undefined;
  #isOpen = false;
  readonly #warnings = new Set<string>();

  constructor(directory: string, options: Options, streams: Streams, output: Output, progress: Progress) {
    this.directory = directory;
    this.options = options;
    this.streams = streams;
    this.output = output;
    this.progress = progress;
    this.#namespace = options.namespace && this.#unquoted(options.namespace);
  }

  /** Runs `job` on the cache, opened so that nothing in the folder can change. */
  async look<T>(job: Job<T>): Promise<T> {
    await requireCache(this.directory);
    return this.#use(true, job, {});
  }

  async change<T>(job: Job<T>, hooks: Hooks = {}): Promise<T> {
    await requireCache(this.directory);
    return this.createOrChange(job, hooks);
  }

  async createOrChange<T>(job: Job<T>, hooks: Hooks = {}): Promise<T> {
    await requireOwnership(this.directory);
    return this.#use(false, job, hooks);
  }

  /** The key that an operand names. It is checked here so that a bad one stops the command before any change. */
  key(operand: string): string {
    const key = this.#unquoted(operand);
    // A ValueCache takes any string.
    if (this.#namespace === undefined) checkKey(key, 'any');
    return key;
  }

  /** The part of the cache that `--namespace` selects, if it was given. */
  namespaceIn(cache: DiskLruCache): Namespace | undefined {
    return this.#namespace === undefined ? undefined : new Namespace(cache, this.#namespace);
  }

  /** Prints the result: `data` for `--json`, and otherwise `text`, if there is any. */
  async report(data: object, text?: string): Promise<void> {
    const line = this.options.json ? toJson(data) : text;
    if (line !== undefined) await this.output.line(line);
  }

  async #use<T>(isReadOnly: boolean, job: Job<T>, hooks: Hooks): Promise<T> {
    this.progress.show(() => 'Reading the journal');
    // The limits and the appVersion are the application's business, so none is applied.
    const cache = await openIn(
      { isReadOnly },
      {
        directory: this.directory,
        keyFormat: 'any',
        maxSize: Infinity,
        maxFileCount: Infinity,
        strict: true,
        onError: (error) => this.#noteFault(error),
        ...hooks,
      },
    );
    this.#isOpen = true;
    try {
      return await job(cache);
    } finally {
      if (!isReadOnly) this.progress.show(() => 'Reclaiming space and syncing');
      await cache.close();
    }
  }

  #unquoted(text: string): string {
    return this.options.quoted ? parseShownKey(text) : text;
  }

  #noteFault({ code, message }: LarderError): void {
    if (code !== 'ERR_DAMAGED') this.hasFaults = true;
    // Opening reads the journal and no value.
    else if (this.#isOpen) this.isValueDamaged = true;
    else this.isJournalDamaged = true;
    if (!this.#warnings.has(message)) this.output.warn(message);
    this.#warnings.add(message);
  }
}
