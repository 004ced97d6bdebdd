import { type Clock, nodeClock } from './clock.js';
import { type FileSystem, nodeFileSystem } from './file-system.js';
import { nodeProcesses, type Processes } from './processes.js';
import { randomId } from './random-id.js';

/** Sizes that trade speed against space. None is part of the format; tests shrink them to reach upkeep quickly. */
export interface Tuning {
  /** Values up to this size are packed into segments. At most one checksum block. */
  readonly maxPackedValue: number;
  /** Segments are this large in a small cache, and grow with it. */
  readonly minSegmentSize: number;
  /** Dead bytes in segments that are never worth background work. */
  readonly segmentSlack: number;
  /** Bytes of journal, and of dead rows in tables, that are never worth background work. */
  readonly journalSlack: number;
  /** How many small segments may lie about before they are merged. */
  readonly maxSmallSegments: number;
  /** How many changes the journal's tail may hold in a running program before it is compacted. */
  readonly maxTail: number;
  /** The same as a program opens or closes the cache, since the next one has to apply them all. */
  readonly restingTail: number;
  /** Tables are merged up to this many rows in a small cache, and to more as it grows. */
  readonly minTableRows: number;
  /** Up to this many blobs, every `open` and `close` lists all value files. */
  readonly fewFiles: number;
}

/** All that the cache takes from its surroundings. */
export interface Platform {
  readonly fs: FileSystem;
  readonly clock: Clock;
  readonly processes: Processes;
  readonly tuning: Tuning;
  /** A positive integer below 2^48 that nobody else draws. */
  randomId(): number;
}

export const nodePlatform: Platform = {
  fs: nodeFileSystem,
  clock: nodeClock,
  processes: nodeProcesses,
  tuning: {
    maxPackedValue: 128 * 2 ** 10,
    minSegmentSize: 256 * 2 ** 10,
    segmentSlack: 4 * 2 ** 20,
    journalSlack: 4 * 2 ** 20,
    maxSmallSegments: 32,
    maxTail: 10_000,
    restingTail: 200,
    minTableRows: 2 ** 16,
    fewFiles: 64,
  },
  randomId,
};
