import { LarderError, quote } from '../platform/errors.js';
import { Semaphore } from '../platform/semaphore.js';
import type { Labels, RemovalResult } from '../store/changes.js';
import { type ClearParts, clearEntries, isSelected, type Selection } from '../store/clear.js';
import { type OnWritten, StagedValue, type StagingParts } from '../store/staged-value.js';
import type { WriteQueue } from '../store/write-queue.js';
import { EditorOutputStream } from './editor-output-stream.js';
import type { InFlight } from './in-flight.js';
import { relabel } from './relabel.js';
import { SlowWrite } from './slow-write.js';
import { pourFile, pourStream } from './sources.js';

const MAX_OPEN_SOURCE_FILES = 4;

interface WritesParts extends StagingParts, ClearParts {
  readonly queue: WriteQueue;
  readonly inFlight: InFlight;
}

/** The calls that change entries. On each key they take effect in call order, and none waits for a slower one. */
export class Writes {
  readonly #parts: WritesParts;
  readonly #queue: WriteQueue;
  readonly #inFlight: InFlight;
  /** By key, every slow write that has not reached the queue. */
  readonly #slowWrites = new Map<string, Set<SlowWrite>>();
  readonly #edits = new Map<string, { write: SlowWrite; keepReadable: boolean }>();
  /** Writes fed by the caller, who may never finish them. */
  readonly #openEnded = new Set<SlowWrite>();
  /** Writes that end by themselves, with their keys. */
  readonly #selfEnding = new Map<Promise<boolean>, string>();
  readonly #sourceFiles = new Semaphore(MAX_OPEN_SOURCE_FILES);
  #calls = 0;

  constructor(parts: WritesParts) {
    this.#parts = parts;
    this.#queue = parts.queue;
    this.#inFlight = parts.inFlight;
  }

  hides(key: string): boolean {
    return this.#edits.size > 0 && this.#edits.get(key)?.keepReadable === false;
  }

  setBytes(key: string, value: Uint8Array, labels: Labels): Promise<boolean> {
    const { disk, settings } = this.#parts;
    if (value.length > disk.platform.tuning.maxPackedValue || value.length + labels.size > settings.maxSize) {
      const write = this.#begin(key, labels, ++this.#calls);
      write.staged.adopt(value);
      return this.#track(key, this.#publish(write));
    }
    const stored = this.#queue.put(key, value, labels);
    if (this.#slowWrites.size > 0) this.#supersede(key, Infinity, stored);
    return stored;
  }

  setStream(key: string, source: AsyncIterable<unknown>, labels: Labels, onWritten?: OnWritten): Promise<boolean> {
    const write = this.#begin(key, labels, ++this.#calls, onWritten);
    this.#openEnded.add(write);
    return this.#publishAfter(pourStream(source, write), write);
  }

  setFile(key: string, path: string, labels: Labels): Promise<boolean> {
    const write = this.#begin(key, labels, ++this.#calls);
    return this.#track(key, this.#publishAfter(pourFile(path, write, this.#parts.disk, this.#sourceFiles), write));
  }

  edit(key: string, labels: Labels, keepReadable: boolean): EditorOutputStream {
    if (this.#edits.has(key)) {
      const advice = 'Commit or abort that edit first, or use set(), which never conflicts.';
      throw new LarderError('ERR_CONCURRENT_EDIT', `The key ${quote(key)} is already being edited. ${advice}`);
    }
    const write = this.#begin(key, labels, Infinity);
    this.#edits.set(key, { write, keepReadable });
    this.#openEnded.add(write);
    return new EditorOutputStream({
      relabel: (options) => {
        write.labels = relabel(write.labels, options);
        write.staged.labelSize = write.labels.size;
      },
      write: (chunk) => write.write(chunk),
      abort: () => this.#abandon(write),
      commit: async (isComplete) => {
        write.order = ++this.#calls;
        if (await isComplete) return this.#publish(write);
        await this.#abandon(write);
        return false;
      },
    });
  }

  /** Readies a value that is no part of the order of calls, since it will be stored only on a condition. */
  stage(value: Uint8Array, labels: Labels): StagedValue {
    const staged = new StagedValue(this.#parts, labels.size);
    staged.adopt(value);
    return staged;
  }

  /** The same for a stream. Gives `undefined` if the cache was closed before its end. */
  async receive(key: string, source: AsyncIterable<unknown>, labels: Labels): Promise<StagedValue | undefined> {
    const write = new SlowWrite(key, labels, new StagedValue(this.#parts, labels.size), Infinity);
    this.#openEnded.add(write);
    await this.#pour(pourStream(source, write), write);
    return this.#openEnded.delete(write) ? write.staged : undefined;
  }

  /** Settles when the large values and files given for `key` so far have been stored. There is none if they have. */
  largeWritesOf(key: string): Promise<unknown> | undefined {
    const writes = [...this.#selfEnding].flatMap(([write, itsKey]) => (itsKey === key ? [write] : []));
    return writes.length > 0 ? Promise.allSettled(writes) : undefined;
  }

  async remove(key: string): Promise<boolean> {
    const edit = this.#edits.get(key);
    if (edit) this.#void(edit.write);
    const removal = this.#queue.remove(key);
    const superseded = this.#slowWrites.has(key) && this.#supersede(key, Infinity, this.#resultAfter(removal));
    const result = await removal;
    return result.removed || (superseded && this.#hasHeld(result));
  }

  async clear(selection: Selection): Promise<number> {
    const cleared = this.#queue.inOrder(() => clearEntries(this.#parts, selection));
    const removals: Promise<boolean>[] = [];
    for (const write of [...this.#slowWrites.values()].flatMap((writes) => [...writes])) {
      if (!isSelected(selection, write.key, write.labels.tags)) continue;
      if (this.#edits.get(write.key)?.write === write) this.#void(write);
      else if (selection.tag === undefined) write.supersede(this.#resultAfter(cleared));
      else if (!write.result) removals.push(this.#dropWithOldValue(write));
    }
    await Promise.all(removals);
    return (await cleared).removed;
  }

  /** Resolves when the writes called so far have taken effect, except those still fed by their callers. */
  async settled(): Promise<void> {
    if (this.#selfEnding.size > 0) await Promise.allSettled(this.#selfEnding.keys());
    await this.#queue.drained();
  }

  /** Voids the edits, and the sets whose streams have not ended. */
  voidOpenEnded(): void {
    for (const write of this.#openEnded) this.#void(write);
  }

  #begin(key: string, labels: Labels, order: number, onWritten?: OnWritten): SlowWrite {
    const write = new SlowWrite(key, labels, new StagedValue(this.#parts, labels.size, onWritten), order);
    this.#slowWrites.set(key, (this.#slowWrites.get(key) ?? new Set<SlowWrite>()).add(write));
    return write;
  }

  #end(write: SlowWrite): void {
    const writes = this.#slowWrites.get(write.key);
    if (writes?.delete(write) && writes.size === 0) this.#slowWrites.delete(write.key);
    if (this.#edits.get(write.key)?.write === write) this.#edits.delete(write.key);
    this.#openEnded.delete(write);
  }

  async #track(key: string, write: Promise<boolean>): Promise<boolean> {
    this.#selfEnding.set(write, key);
    return this.#inFlight.during(write).finally(() => this.#selfEnding.delete(write));
  }

  async #pour(pouring: Promise<void>, write: SlowWrite): Promise<void> {
    try {
      await pouring;
    } catch (error) {
      await this.#abandon(write);
      throw error;
    }
  }

  async #publishAfter(pouring: Promise<void>, write: SlowWrite): Promise<boolean> {
    await this.#pour(pouring, write);
    return this.#publish(write);
  }

  async #publish(write: SlowWrite): Promise<boolean> {
    const { key, staged, labels, order } = write;
    // On a full disk, each large value would otherwise fail by itself while upkeep is still making room.
    const catchingUp = !write.result && !staged.small && !staged.isTooLarge && this.#queue.caughtUp();
    if (catchingUp) await catchingUp;
    const value = write.result ? undefined : await staged.finish();
    this.#end(write);
    if (write.result) {
      await this.#inFlight.during(staged.discard());
      return write.result;
    }
    // A value that could not be written still makes the old one stale.
    const stored = value ? this.#queue.put(key, value, labels) : this.#queue.remove(key).then(() => false);
    this.#supersede(key, order, stored);
    const cleanUp = async (): Promise<boolean> => (await stored) || staged.discard().then(() => false);
    return this.#inFlight.during(cleanUp());
  }

  /** Gives whether a write was superseded that would have left a value. */
  #supersede(key: string, order: number, result: Promise<boolean>): boolean {
    const earlier = [...(this.#slowWrites.get(key) ?? [])].filter((write) => write.order < order && !write.result);
    for (const write of earlier) write.supersede(result);
    return earlier.some(({ staged }) => !staged.isTooLarge);
  }

  /** The write would have replaced the key's earlier values, which a clear by tag does not select for themselves. */
  #dropWithOldValue(write: SlowWrite): Promise<boolean> {
    const removed = this.#resultAfter(this.#queue.remove(write.key));
    this.#supersede(write.key, write.order + 1, removed);
    return removed;
  }

  /** A write that a removal superseded counts as stored and then removed, unless an older value may have stayed. */
  #resultAfter(removal: Promise<RemovalResult<unknown>>): Promise<boolean> {
    return removal.then((result) => this.#hasHeld(result));
  }

  #hasHeld({ metFault }: RemovalResult<unknown>): boolean {
    return !metFault && this.#parts.catalog.isOwnVersion;
  }

  #void(write: SlowWrite): void {
    write.cancel();
    void this.#abandon(write);
  }

  #abandon(write: SlowWrite): Promise<void> {
    this.#end(write);
    return this.#inFlight.during(write.staged.discard());
  }
}
