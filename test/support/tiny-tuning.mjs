/** Sizes at which a few small writes reach blobs, new segments, reclaiming, compaction and several tables. */
export const tinyTuning = {
  maxPackedValue: 128,
  minSegmentSize: 256,
  segmentSlack: 256,
  journalSlack: 2048,
  maxSmallSegments: 3,
  maxTail: 24,
  restingTail: 12,
  minTableRows: 4,
  fewFiles: 64,
};

/** The same for the release that stores format 1, whose records have no copies. */
export const tinyReleaseTuning = { ...tinyTuning, journalSlack: 512 };
