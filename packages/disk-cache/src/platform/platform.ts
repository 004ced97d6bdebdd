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
  /** Dead bytes in the journal that are never worth background work. */
  readonly journalSlack: number;
  /** How many small segments may lie about before they are merged. */
  readonly maxSmallSegments: number;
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
  },
  randomId,
};
