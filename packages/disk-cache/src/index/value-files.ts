import type { ValueFileKind } from '../platform/layout.js';
import { type ClaimRecord, type Entry, packedLength } from '../records/records.js';

/** Past this much garbage a checkpoint asks for a sweep instead of listing it. */
const MAX_LISTED_GARBAGE = 4096;

export interface ValueFile {
  readonly id: number;
  readonly kind: ValueFileKind;
  /** Where its last known value ends. */
  end: number;
}

export interface TrackedFile extends ValueFile {
  /** The process that may still write to the file. Empty once it is retired, for good. */
  owner: string;
  /** How much of it is known to be on stable storage. */
  syncedEnd: number;
  liveBytes: number;
  liveCount: number;
}

export interface ValueFilesState {
  readonly tracked: readonly TrackedFile[];
  readonly garbage: readonly ValueFile[];
  readonly blobCount: number;
  readonly blobBytes: number;
  readonly sweepsAsked: number;
  readonly sweepsDone: number;
}

/** What the journal says of the files that hold values. A blob that is whole and synced is known by its entry alone. */
export class ValueFiles {
  readonly segments = new Map<number, TrackedFile>();
  /** Blobs that are being written, or are not yet known to be on stable storage. */
  readonly newBlobs = new Map<number, TrackedFile>();
  /** Files that no entry will use again, until somebody records that they are deleted. */
  readonly garbage = new Map<number, ValueFile>();
  /** Bytes of segments that entries use, and bytes that they no longer do. */
  packedBytes = 0;
  wastedBytes = 0;
  blobCount = 0;
  blobBytes = 0;
  /** While the first is ahead, there may be garbage that only a listing of the folder finds. So it is at first. */
  sweepsAsked = 1;
  sweepsDone = 0;
  readonly #onReleased: (file: ValueFile) => void;

  constructor(onReleased: (file: ValueFile) => void, state?: ValueFilesState) {
    this.#onReleased = onReleased;
    if (!state) return;
    for (const file of state.tracked) {
      this.#mapOf(file.kind).set(file.id, file);
      if (file.kind === 'blob') continue;
      this.packedBytes += file.liveBytes;
      this.wastedBytes += file.end - file.liveBytes;
    }
    for (const file of state.garbage) this.garbage.set(file.id, file);
    this.blobCount = state.blobCount;
    this.blobBytes = state.blobBytes;
    this.sweepsAsked = state.sweepsAsked;
    this.sweepsDone = state.sweepsDone;
  }

  get needsSweep(): boolean {
    return this.sweepsAsked > this.sweepsDone;
  }

  save(): ValueFilesState {
    const { blobCount, blobBytes, sweepsAsked, sweepsDone } = this;
    const tracked = this.tracked().map((file) => ({ ...file }));
    return { tracked, garbage: [...this.garbage.values()], blobCount, blobBytes, sweepsAsked, sweepsDone };
  }

  tracked(): TrackedFile[] {
    return [...this.segments.values(), ...this.newBlobs.values()];
  }

  get(id: number): TrackedFile | undefined {
    return this.segments.get(id) ?? this.newBlobs.get(id);
  }

  /** The file, if it still takes values. */
  open(id: number): TrackedFile | undefined {
    const file = this.get(id);
    return file?.owner ? file : undefined;
  }

  fileOf(entry: Pick<Entry, 'file' | 'length'>): ValueFile {
    return this.segments.get(entry.file) ?? { id: entry.file, kind: 'blob', end: entry.length };
  }

  claim({ file: id, kind, owner, end, syncedEnd }: ClaimRecord): boolean {
    if (id === 0 || owner === '' || this.get(id)) return false;
    const file: TrackedFile = { id, kind, owner, end: 0, syncedEnd, liveBytes: 0, liveCount: 0 };
    this.#mapOf(kind).set(id, file);
    this.extend(file, end);
    return true;
  }

  retire(id: number, end = 0): boolean {
    const file = this.open(id);
    if (!file) return false;
    file.owner = '';
    this.extend(file, end);
    if (file.liveCount === 0) this.#release(file);
    else this.#forgetIfSettled(file);
    return true;
  }

  noteSynced(id: number, end: number): boolean {
    const file = this.get(id);
    if (!file) return false;
    file.syncedEnd = Math.max(file.syncedEnd, end);
    this.#forgetIfSettled(file);
    return true;
  }

  /** Notes that `file` reaches at least to `end`. */
  extend(file: TrackedFile, end: number): void {
    if (end <= file.end) return;
    if (file.kind === 'segment') this.wastedBytes += end - file.end;
    file.end = end;
  }

  /** Counts an entry's value in, or out. */
  occupy(entry: Pick<Entry, 'file' | 'length'>, sign: 1 | -1): void {
    const bytes = sign * packedLength(entry.length);
    const file = this.get(entry.file);
    if (file?.kind === 'segment') {
      this.packedBytes += bytes;
      this.wastedBytes -= bytes;
    } else {
      this.blobCount += sign;
      this.blobBytes += bytes;
    }
    if (file) {
      file.liveCount += sign;
      file.liveBytes += bytes;
    }
    if (sign < 0 && (!file || (file.liveCount === 0 && file.owner === ''))) this.#release(this.fileOf(entry));
  }

  /** For when every entry has gone at once. Nobody lists the blobs for that: a sweep finds them. */
  releaseAll(keepsOpenBlobs: boolean): void {
    if (this.blobCount > 0) this.sweepsAsked++;
    for (const file of this.tracked()) {
      if (!(keepsOpenBlobs && file.kind === 'blob' && file.owner !== '')) this.#release(file);
    }
    this.packedBytes = this.wastedBytes = this.blobCount = this.blobBytes = 0;
  }

  /** Replaces the counts, once entries were lost unseen, by those that a copy made with `uncounted` has come to. */
  adoptCounts(counted: ValueFiles): void {
    this.packedBytes = counted.packedBytes;
    this.wastedBytes = counted.wastedBytes;
    this.blobCount = counted.blobCount;
    this.blobBytes = counted.blobBytes;
    for (const file of this.tracked()) {
      Object.assign(file, counted.get(file.id));
      if (file.liveCount === 0 && file.owner === '') this.#release(file);
    }
  }

  /** A copy in which no file holds an entry. */
  uncounted(): ValueFiles {
    const tracked = this.tracked().map((file) => ({ ...file, liveBytes: 0, liveCount: 0 }));
    return new ValueFiles(() => {}, { ...this.save(), tracked, blobCount: 0, blobBytes: 0 });
  }

  /** Keeps a checkpoint small. */
  limitGarbage(): void {
    if (this.garbage.size <= MAX_LISTED_GARBAGE) return;
    this.garbage.clear();
    this.sweepsAsked++;
  }

  #forgetIfSettled(file: TrackedFile): void {
    if (file.kind === 'blob' && file.owner === '' && file.syncedEnd >= file.end) this.newBlobs.delete(file.id);
  }

  #release({ id, kind, end }: ValueFile): void {
    if (this.#mapOf(kind).delete(id) && kind === 'segment') this.wastedBytes -= end;
    const file = { id, kind, end };
    this.garbage.set(id, file);
    this.#onReleased(file);
  }

  #mapOf(kind: ValueFileKind): Map<number, TrackedFile> {
    return kind === 'segment' ? this.segments : this.newBlobs;
  }
}
