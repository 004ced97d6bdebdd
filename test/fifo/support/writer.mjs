// Writes until it is killed, and prints each of its own files before and after it caches or removes it.
import { writeSync } from 'node:fs';
import { FifoCache } from '@larder/fifo-cache';
import { contentOf } from './content.mjs';

const [directory, maxSize, id] = process.argv.slice(2);
const cache = await FifoCache.open({ directory, maxSize: Number(maxSize) });
const log = (event, name) => writeSync(1, `${event} ${name}\n`);

async function* halves(bytes) {
  yield bytes.subarray(0, 500);
  yield bytes.subarray(500);
}

for (let count = 0; count < 10_000; count++) {
  const name = `${id}-${count}.bin`;
  log('caching', name);
  await cache.cache(halves(contentOf(name, count)), name);
  log('cached', name);
  if (count % 3 === 1) await cache.cache(halves(contentOf('shared.bin', count)), 'shared.bin');
  if (count % 4 === 2) {
    log('removing', name);
    await cache.remove(name);
    log('removed', name);
  }
}
