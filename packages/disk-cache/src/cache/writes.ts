import { LarderError, quote } from '../platform/errors.js';
import { Semaphore } from '../platform/semaphore.js';
import type { Labels, RemovalResult } from '../store/changes.js';
import { clearEntries, isSelected, type Selection } from '../store/clear.js';
import type { Committer } from '../store/committer.js';
import { Draft } from '../store/draft.js';
import type { Store } from '../store/store.js';
import { EditorOutputStream } from './editor-output-stream.js';
import type { InFlight } from './in-flight.js';
import { SlowWrite } from './slow-write.js';
import { pourFile, pourStream } from './sources.js';

const MAX_OPEN_SOURCE_FILES = 4;

/** The calls that change entries. On each key they take effect in call order, and none waits for a slower one. */
export class Writes {
  readonly #store: Store;
  readonly #committer: Committer;
  readonly #inFlight: InFlight;
  /** By key, every slow write that has not reached the committer. */
  readonly #slowWrites = new Map<string, Set<SlowWrite>>();
  readonly #edits = new Map<string, { write: SlowWrite; keepReadable: boolean }>();
  /** Writes fed by the caller, who may never finish them. */
  readonly #openEnded = new Set<SlowWrite>();
  /** Writes that end by themselves. */
  readonly #selfEnding = new Set<Promise<boolean>>();
  readonly #sourceFiles = new Semaphore(MAX_OPEN_SOURCE_FILES);
  #calls = 0;

  constructor(store: Store, committer: Committer, inFlight: InFlight) {
    this.#store = store;
    this.#committer = committer;
    this.#inFlight = inFlight;
  }

  hides(key: string): boolean {
    return this.#edits.size > 0 && this.#edits.get(key)?.keepReadable === false;
  }

  setBytes(key: string, value: Uint8Array, labels: Labels): Promise<boolean> {
    const { disk, settings } = this.#store;
    if (value.length > disk.platform.tuning.maxPackedValue || value.length + labels.size > settings.maxSize) {
      const write = this.#begin(key, labels, ++this.#calls);
      write.draft.adopt(value);
      return this.#track(this.#publish(write));
    }
    const stored = this.#committer.put(key, value, labels);
    if (this.#slowWrites.size > 0) this.#overtake(key, Infinity, stored);
    return stored;
  }

  setStream(key: string, source: AsyncIterable<unknown>, labels: Labels): Promise<boolean> {
    const write = this.#begin(key, labels, ++this.#calls);
    this.#openEnded.add(write);
    return this.#publishAfter(pourStream(source, write), write);
  }

  setFile(key: string, path: string, labels: Labels): Promise<boolean> {
    const write = this.#begin(key, labels, ++this.#calls);
    return this.#track(this.#publishAfter(pourFile(path, write, this.#store.disk, this.#sourceFiles), write));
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

  async remove(key: string): Promise<boolean> {
    const edit = this.#edits.get(key);
    if (edit) this.#void(edit.write);
    const removal = this.#committer.remove(key);
    const overtook = this.#slowWrites.has(key) && this.#overtake(key, Infinity, this.#verdictOf(removal));
    const result = await removal;
    return result.removed || (overtook && this.#hasHeld(result));
  }

  async clear(selection: Selection): Promise<number> {
    const cleared = this.#committer.inTurn(() => clearEntries(this.#store, selection));
    const removals: Promise<boolean>[] = [];
    for (const write of [...this.#slowWrites.values()].flatMap((writes) => [...writes])) {
      if (!isSelected(selection, write.key, write.labels.tags)) continue;
      if (this.#edits.get(write.key)?.write === write) this.#void(write);
      else if (selection.tag === undefined) write.overtake(this.#verdictOf(cleared));
      else if (!write.verdict) removals.push(this.#dropWithOldValue(write));
    }
    await Promise.all(removals);
    return (await cleared).removed;
  }

  /** Resolves when the writes called so far have taken effect, except those still fed by their callers. */
  async settled(): Promise<void> {
    if (this.#selfEnding.size > 0) await Promise.allSettled(this.#selfEnding);
    await this.#committer.drained();
  }

  /** Voids the edits, and the sets whose streams have not ended. */
  voidOpenEnded(): void {
    for (const write of this.#openEnded) this.#void(write);
  }

  #begin(key: string, labels: Labels, order: number): SlowWrite {
    const write = new SlowWrite(key, labels, new Draft(this.#store, labels.size), order);
    this.#slowWrites.set(key, (this.#slowWrites.get(key) ?? new Set<SlowWrite>()).add(write));
    return write;
  }

  #end(write: SlowWrite): void {
    const writes = this.#slowWrites.get(write.key);
    if (writes?.delete(write) && writes.size === 0) this.#slowWrites.delete(write.key);
    if (this.#edits.get(write.key)?.write === write) this.#edits.delete(write.key);
    this.#openEnded.delete(write);
  }

  async #track(write: Promise<boolean>): Promise<boolean> {
    this.#selfEnding.add(write);
    return this.#inFlight.during(write).finally(() => this.#selfEnding.delete(write));
  }

  async #publishAfter(pouring: Promise<void>, write: SlowWrite): Promise<boolean> {
    try {
      await pouring;
    } catch (error) {
      await this.#abandon(write);
      throw error;
    }
    return this.#publish(write);
  }

  async #publish(write: SlowWrite): Promise<boolean> {
    const { key, draft, labels, order } = write;
    const value = write.verdict ? undefined : await draft.finish();
    this.#end(write);
    if (write.verdict) {
      await this.#inFlight.during(draft.discard());
      return write.verdict;
    }
    // A value that could not be written still makes the old one stale.
    const stored = value ? this.#committer.put(key, value, labels) : this.#committer.remove(key).then(() => false);
    this.#overtake(key, order, stored);
    const cleanUp = async (): Promise<boolean> => (await stored) || draft.discard().then(() => false);
    return this.#inFlight.during(cleanUp());
  }

  /** Gives whether a write was overtaken that would have left a value. */
  #overtake(key: string, order: number, verdict: Promise<boolean>): boolean {
    const earlier = [...(this.#slowWrites.get(key) ?? [])].filter((write) => write.order < order && !write.verdict);
    for (const write of earlier) write.overtake(verdict);
    return earlier.some(({ draft }) => !draft.isTooLarge);
  }

  /** The write would have replaced the key's earlier values, which a clear by tag does not select for themselves. */
  #dropWithOldValue(write: SlowWrite): Promise<boolean> {
    const removed = this.#verdictOf(this.#committer.remove(write.key));
    this.#overtake(write.key, write.order + 1, removed);
    return removed;
  }

  /** A write that a removal overtook counts as stored and then removed, unless an older value may have stayed. */
  #verdictOf(removal: Promise<RemovalResult<unknown>>): Promise<boolean> {
    return removal.then((result) => this.#hasHeld(result));
  }

  #hasHeld({ metFault }: RemovalResult<unknown>): boolean {
    return !metFault && this.#store.isOwnVersion;
  }

  #void(write: SlowWrite): void {
    write.cancel();
    void this.#abandon(write);
  }

  #abandon(write: SlowWrite): Promise<void> {
    this.#end(write);
    return this.#inFlight.during(write.draft.discard());
  }
}
