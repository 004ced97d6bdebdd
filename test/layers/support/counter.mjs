// Increments a shared counter, with upkeep at its most eager, and prints each sum: counter.mjs DIRECTORY TIMES.
import { ValueCache } from '@larder/disk-cache/layers';
import { openIn } from '../../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../../packages/disk-cache/dist/platform/platform.js';

const [directory, times] = process.argv.slice(2);
const tuning = { ...nodePlatform.tuning, minSegmentSize: 2 ** 13, segmentSlack: 2 ** 13, journalSlack: 2 ** 16 };
const disk = await openIn({ platform: { ...nodePlatform, tuning } }, { directory, strict: true });
const counters = new ValueCache(disk);

await counters.increment('ready');
while ((await counters.get('ready')) < 4) await new Promise((resolve) => setTimeout(resolve, 5));
const sums = [];
for (let count = 0; count < Number(times); count++) sums.push(await counters.increment('count'));
await disk.close();
console.log(JSON.stringify(sums));
