import type { TrackedFile } from '../index/value-files.js';
import type { Journal } from '../journal/journal.js';
import type { Disk } from '../platform/disk.js';
import type { Pacer } from '../platform/pacer.js';
import { type Entry, MAX_BATCH, type MoveRecord } from '../records/records.js';
import type { Catalog } from '../store/catalog.js';
import { BATCH_BYTES, SegmentWriter } from '../store/segment-writer.js';
import type { SegmentReader } from '../values/segment-reader.js';
import { type Chore, type Goal, isOccasional, isThorough } from './chore.js';
import type { Turn } from './turn.js';

/** Other processes may go on making waste for ever, so a flush stops trying at some point. */
const FLUSH_ROUNDS = 3;
/** Copies are synced and recorded at least this often, so that their old segments can go. */
const MAX_UNRECORDED_BYTES = 8 * 2 ** 20;
const MAX_UNRECORDED_MOVES = 16 * MAX_BATCH;
/** So many small segments cannot all belong to running writers. */
const OPEN_SEGMENT_ALLOWANCE = 8;

interface ReclaimParts {
  readonly disk: Disk;
  readonly journal: Journal;
  readonly catalog: Catalog;
  readonly segments: SegmentReader;
  readonly turn: Turn;
  readonly pacer: Pacer;
  /** Lets other upkeep keep up with a long run. */
  betweenBatches(): Promise<void>;
}

/** Empties segments by copying what lives in them. The copies get a segment apart, as they tend to live on. */
export class Reclaim implements Chore {
  readonly doing = 'reclaim a segment';
  readonly #parts: ReclaimParts;
  readonly #target: SegmentWriter;
  #moves: MoveRecord[] = [];
  #unrecordedBytes = 0;

  constructor(parts: ReclaimParts) {
    this.#parts = parts;
    this.#target = new SegmentWriter(parts.disk, parts.catalog);
  }

  get isOverdue(): boolean {
    return this.#parts.catalog.index.files.wastedBytes > 2 * this.#allowedWaste('background');
  }

  isDue(goal: Goal): boolean {
    if (isOccasional(goal)) return this.#pickSegments(goal).length > 0;
    return this.#hasExcess(goal) && (this.#parts.turn.seemsFree || this.isOverdue);
  }

  async run(goal: Goal): Promise<boolean> {
    const { turn } = this.#parts;
    const isUrgent = (): boolean => (isThorough(goal) ? this.#hasExcess(goal) : this.isOverdue);
    try {
      for (let round = 0; round < (isThorough(goal) ? FLUSH_ROUNDS : 1) && this.isDue(goal); round++) {
        if (!(await turn.take(goal, isUrgent))) return !this.isOverdue;
        await this.#empty(this.#pickSegments(goal));
      }
      return true;
    } finally {
      this.#target.rest();
    }
  }

  close(): Promise<void> {
    return this.#target.retire();
  }

  /**
   * The flush threshold keeps the bound on disk use in docs/guarantees.md. The other is half of the live bytes: below
   * that, reclaiming a segment would copy more than it frees.
   */
  #allowedWaste(goal: Goal): number {
    const { packedBytes } = this.#parts.catalog.index.files;
    const { segmentSlack } = this.#parts.disk.platform.tuning;
    return isThorough(goal) ? 0.15 * packedBytes + segmentSlack / 4 : 0.5 * packedBytes + segmentSlack;
  }

  #hasExcess(goal: Goal): boolean {
    return this.#parts.catalog.index.files.wastedBytes > this.#allowedWaste(goal);
  }

  /** The emptiest segments, and the small ones that short runs leave behind. */
  #pickSegments(goal: Goal): TrackedFile[] {
    const { files } = this.#parts.catalog.index;
    const { minSegmentSize, maxSmallSegments, segmentSlack } = this.#parts.disk.platform.tuning;
    const segments = [...files.segments.values()];
    const small = segments.filter(({ end }) => end < minSegmentSize / 2);
    const mergeable = small.length > OPEN_SEGMENT_ALLOWANCE * maxSmallSegments ? small : small.filter((s) => !s.owner);
    const picked = new Set(mergeable.length > maxSmallSegments ? mergeable : []);

    // To a little under the threshold, so that the next write does not start it again.
    const allowed = this.#allowedWaste(goal);
    let excess = this.#hasExcess(goal) ? files.wastedBytes - allowed + Math.min(0.2 * allowed, segmentSlack) : 0;
    const wasteful = segments.filter(({ end, liveBytes }) => end > liveBytes);
    for (const segment of wasteful.sort((a, b) => a.liveBytes / a.end - b.liveBytes / b.end)) {
      if (excess <= 0 && !(isThorough(goal) && segment.liveCount === 0)) continue;
      picked.add(segment);
      excess -= segment.end - segment.liveBytes;
    }
    return [...picked];
  }

  async #empty(segments: TrackedFile[]): Promise<void> {
    const { journal, catalog } = this.#parts;
    const unreadable: unknown[] = [];
    this.#moves = [];
    this.#unrecordedBytes = 0;
    // Once retired, a segment gains no entries, whatever its writer is doing.
    const open = segments.filter(({ owner }) => owner !== '');
    if (open.length > 0) await journal.append(open.map(({ id }) => ({ type: 'retire', file: id, end: 0 })));
    const snapshot = catalog.index.snapshot();
    try {
      await this.#copyAll(snapshot.entriesIn(new Set(segments.map(({ id }) => id))), unreadable);
    } finally {
      snapshot.release();
    }
    await this.#recordMoves();
    if (unreadable.length > 0) throw unreadable[0];
  }

  async #copyAll(candidates: Iterable<Entry | undefined>, unreadable: unknown[]): Promise<void> {
    const { journal, catalog, segments, turn, pacer } = this.#parts;
    let batch: [Entry, Buffer][] = [];
    let bytes = 0;
    let seen = 0;
    for (const entry of candidates) {
      if (++seen % MAX_BATCH === 0) await pacer.pause();
      if (!entry || !catalog.index.holds(entry)) continue;
      let value: Buffer | undefined;
      try {
        // Patience costs time for each value, so it is only for opening a file, and only until one has failed.
        const isPatient = unreadable.length === 0 && !segments.isOpen(entry.file);
        value = isPatient ? await segments.readPatiently(entry) : segments.read(entry);
      } catch (error) {
        // One bad sector must not keep every other segment from being reclaimed.
        await journal.catchUp();
        if (catalog.index.holds(entry)) unreadable[0] ??= error;
        continue;
      }
      if (!value) {
        await journal.catchUp();
        if (catalog.index.holds(entry)) await catalog.dropDamaged(entry);
        continue;
      }
      bytes += value.length;
      if (batch.push([entry, value]) < MAX_BATCH && bytes < BATCH_BYTES) continue;
      await this.#copy(batch);
      if (!turn.isHeld) return;
      batch = [];
      bytes = 0;
    }
    if (batch.length > 0) await this.#copy(batch);
  }

  async #copy(batch: [Entry, Buffer][]): Promise<void> {
    const { journal, catalog, turn, pacer } = this.#parts;
    if (!journal.poll()) await journal.catchUp();
    if (!turn.isHeld) return;
    if (!this.#target.isReady()) {
      await this.#recordMoves();
      await this.#target.prepare();
      // Another process has taken the new segment away. The next round tries again.
      if (!this.#target.isReady()) return;
    }
    const { file: toFile, offsets } = this.#target.write(batch.map(([, value]) => value));
    batch.forEach(([{ key, file, offset, length }], i) => {
      this.#moves.push({ type: 'move', key, file, offset, toFile, toOffset: offsets[i] as number, length });
      this.#unrecordedBytes += length;
    });
    // A holder that is paused has wasted what it has not recorded, so that is kept to a small share of the cache.
    const maxBytes = Math.min(MAX_UNRECORDED_BYTES, catalog.index.files.packedBytes / 16);
    if (this.#unrecordedBytes >= maxBytes || this.#moves.length >= MAX_UNRECORDED_MOVES) await this.#recordMoves();
    await pacer.pause();
  }

  async #recordMoves(): Promise<void> {
    const { journal, pacer } = this.#parts;
    const moves = this.#moves;
    if (moves.length === 0) return;
    this.#moves = [];
    this.#unrecordedBytes = 0;
    // The originals may have been flushed, so their copies must be as safe before they count.
    await this.#target.sync();
    for (let at = 0; at < moves.length; at += MAX_BATCH) {
      await journal.catchUp();
      // In a folder that has taken this one's place, the copies are missing.
      if (!this.#target.isInPlace()) return;
      await journal.append(moves.slice(at, at + MAX_BATCH).filter(({ key }) => !this.#isPendingRemoval(key)));
      await pacer.pause();
    }
    await this.#parts.betweenBatches();
  }

  /** The original was invalidated in place of a removal, and a copy made before that would bring the value back. */
  #isPendingRemoval(key: string): boolean {
    const { index, pendingRemovals } = this.#parts.catalog;
    const entry = pendingRemovals.isEmpty ? undefined : index.get(key);
    return entry !== undefined && pendingRemovals.hides(entry);
  }
}
