// Sends itself a signal at the worst moment: lock held, room made, and about to publish.
import { writeSync } from 'node:fs';
import { FifoCache } from '../../../packages/fifo-cache/dist/index.js';
import { nodePlatform } from '../../../packages/fifo-cache/dist/platform/node.js';

const [directory, signal] = process.argv.slice(2);
let interrupted = false;

function rename(from, to) {
  if (to.endsWith('.held') && !interrupted) {
    interrupted = true;
    writeSync(1, 'holding\n');
    process.kill(process.pid, signal);
  }
  return nodePlatform.rename(from, to);
}

const cache = await FifoCache.openOn({ ...nodePlatform, rename }, { directory, maxSize: 10 });
await cache.cache(Buffer.from('holder'), 'late.held');
