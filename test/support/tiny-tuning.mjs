/** Sizes at which a few small writes reach blobs, new segments, reclaiming and compaction. */
export const tinyTuning = {
  maxPackedValue: 128,
  minSegmentSize: 256,
  segmentSlack: 256,
  journalSlack: 512,
  maxSmallSegments: 3,
};
