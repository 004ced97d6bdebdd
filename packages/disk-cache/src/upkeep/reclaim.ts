import type { ValueFile } from '../journal/cache-index.js';
import type { Entry, JournalRecord } from '../journal/records.js';
import type { Pacer } from '../platform/pacer.js';
import { BATCH_BYTES, SegmentWriter } from '../store/segment-writer.js';
import { MAX_BATCH, type Store } from '../store/store.js';
import { allowedWaste } from './thresholds.js';

/** Reclaims to a little under the threshold, so that the next write does not start it again. */
const HEADROOM = 0.8;
/** Copies are synced and recorded at least this often, so that their old segments can go. */
const MAX_UNRECORDED_BYTES = 8 * 2 ** 20;
const MAX_UNRECORDED_MOVES = 16 * MAX_BATCH;
/** So many small segments cannot all belong to running writers. */
const OPEN_SEGMENT_ALLOWANCE = 8;

/** The segments worth emptying: the emptiest ones, and the small ones that short runs leave behind. */
export function segmentsToReclaim(store: Store, isFlush: boolean): ValueFile[] {
  const { index } = store;
  const { minSegmentSize, maxSmallSegments } = store.disk.platform.tuning;
  const segments = [...index.segments];
  const small = segments.filter(({ end }) => end < minSegmentSize / 2);
  const mergeable = small.length > OPEN_SEGMENT_ALLOWANCE * maxSmallSegments ? small : small.filter((s) => !s.owner);
  const victims = new Set(mergeable.length > maxSmallSegments ? mergeable : []);

  const allowed = allowedWaste(store, isFlush);
  let excess = index.wastedBytes > allowed ? index.wastedBytes - HEADROOM * allowed : 0;
  const wasteful = segments.filter(({ end, liveBytes }) => end > liveBytes);
  for (const segment of wasteful.sort((a, b) => a.liveBytes / a.end - b.liveBytes / b.end)) {
    if (excess <= 0 && !(isFlush && segment.liveCount === 0)) continue;
    victims.add(segment);
    excess -= segment.end - segment.liveBytes;
  }
  return [...victims];
}

/** Empties segments by copying what lives in them. The copies get a segment apart, as they tend to live on. */
export class Reclaimer {
  readonly #store: Store;
  readonly #pacer: Pacer;
  readonly #target: SegmentWriter;
  #moves: Extract<JournalRecord, { type: 'move' }>[] = [];
  #unrecordedBytes = 0;

  constructor(store: Store, pacer: Pacer) {
    this.#store = store;
    this.#pacer = pacer;
    this.#target = new SegmentWriter(store);
  }

  async reclaim(segments: ValueFile[]): Promise<void> {
    const store = this.#store;
    const unreadable: unknown[] = [];
    this.#moves = [];
    this.#unrecordedBytes = 0;
    // Once retired, a segment gains no entries, whatever its writer is doing.
    const open = segments.filter(({ owner }) => owner !== '');
    if (open.length > 0) await store.append(open.map(({ id }) => ({ type: 'retire', file: id })));
    store.noteActivity();
    for (const { id } of segments) {
      const segment = store.index.files.get(id);
      if (segment) await this.#copyOut(segment, unreadable);
    }
    await this.#recordMoves();
    if (unreadable.length > 0) throw unreadable[0];
  }

  close(): Promise<void> {
    return this.#target.retire();
  }

  async #copyOut(segment: ValueFile, unreadable: unknown[]): Promise<void> {
    const store = this.#store;
    let entries: Entry[] = [];
    let values: Buffer[] = [];
    let bytes = 0;
    for (const entry of store.index.entriesIn(segment)) {
      let value: Buffer | undefined;
      try {
        value = store.segments.read(entry);
      } catch (error) {
        // One bad sector must not keep every other segment from being reclaimed.
        unreadable[0] ??= error;
        continue;
      }
      if (!value) {
        await store.journal.catchUp();
        if (store.index.holds(entry)) await store.dropDamaged(entry);
        continue;
      }
      entries.push(entry);
      values.push(value);
      bytes += value.length;
      if (bytes >= BATCH_BYTES || entries.length === MAX_BATCH) {
        await this.#copy(entries, values);
        entries = [];
        values = [];
        bytes = 0;
      }
    }
    if (entries.length > 0) await this.#copy(entries, values);
  }

  async #copy(entries: Entry[], values: Buffer[]): Promise<void> {
    if (!this.#target.isReady()) {
      await this.#recordMoves();
      await this.#target.prepare();
      // Another process has taken the new segment away. The next round tries again.
      if (!this.#target.isReady()) return;
    }
    const { file: toFile, offsets } = this.#target.write(values);
    entries.forEach(({ key, file, offset, length }, i) => {
      this.#moves.push({ type: 'move', key, file, offset, toFile, toOffset: offsets[i] as number, length });
      this.#unrecordedBytes += length;
    });
    if (this.#unrecordedBytes >= MAX_UNRECORDED_BYTES || this.#moves.length >= MAX_UNRECORDED_MOVES) {
      await this.#recordMoves();
    }
    await this.#pacer.pause();
  }

  async #recordMoves(): Promise<void> {
    const moves = this.#moves;
    if (moves.length === 0) return;
    this.#moves = [];
    this.#unrecordedBytes = 0;
    // The originals may have been flushed, so their copies must be as safe before they count.
    await this.#target.sync();
    for (let at = 0; at < moves.length; at += MAX_BATCH) {
      await this.#store.append(moves.slice(at, at + MAX_BATCH).filter(({ key }) => !this.#isOwed(key)));
      await this.#pacer.pause();
    }
  }

  /** The original was spoiled in place of a removal, and a copy made before that would bring the value back. */
  #isOwed(key: string): boolean {
    const { index, owedRemovals } = this.#store;
    const entry = owedRemovals.isEmpty ? undefined : index.get(key);
    return entry !== undefined && owedRemovals.hides(entry);
  }
}
