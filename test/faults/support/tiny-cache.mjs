import { openIn } from '../../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../../packages/disk-cache/dist/platform/platform.js';
import { tinyTuning } from '../../support/tiny-tuning.mjs';

/** A real cache that reclaims and compacts after a few writes, so that kills land in those too. */
export function openTiny(options) {
  const tuning = { ...tinyTuning, minSegmentSize: 1024, segmentSlack: 1024, journalSlack: 8192, maxTail: 60 };
  return openIn({ platform: { ...nodePlatform, tuning } }, { strict: true, ...options });
}
