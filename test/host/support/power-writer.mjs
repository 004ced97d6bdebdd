// Changes its own keys for ever, and prints each change before it begins and once it is acknowledged.
import { writeSync } from 'node:fs';
import { DiskLruCache } from '@larder/disk-cache';
import { FifoCache } from '@larder/fifo-cache';
import { stampedValue } from '../../support/stamped-value.mjs';

const { kind, directory, keys, name, seed } = JSON.parse(process.argv[2]);
const SIZES = [50, 3000, 100_000, 100_000, 300_000];

let state = seed % 2_147_483_646;
function pick(choices) {
  state = ((state + 1) * 48_271) % 2_147_483_647;
  return choices[state % choices.length];
}

function say(message) {
  for (;;) {
    try {
      return writeSync(1, `${JSON.stringify(message)}\n`);
    } catch (error) {
      if (error.code !== 'EAGAIN') throw error;
    }
  }
}

/** `change` resolves whether the cache has promised that the change outlasts a power cut. */
async function open() {
  if (kind === 'fifo') {
    const cache = await FifoCache.open({ directory, maxSize: Infinity });
    return (key, value) => (value ? cache.cache(value, key) : cache.remove(key)).then(Boolean, () => false);
  }
  let faults = 0;
  const cache = await DiskLruCache.open({ directory, durability: kind, strict: true, onError: () => faults++ });
  return async (key, value) => {
    // Bulky metadata makes the journal grow, so that cuts fall into compactions too.
    const isDone = await (value
      ? cache.set(key, value, { metadata: 'm'.repeat(pick([1, 50_000])) })
      : cache.remove(key));
    if (kind === 'power') return isDone;
    if (pick([true, false, false, false])) return cache.flush().then(() => isDone && faults === 0);
    return false;
  };
}

const change = await open();
for (let count = 0; ; count++) {
  const [key, id] = [pick(keys), pick([true, true, true, false]) ? `${name}-${count}` : null];
  say({ key, id });
  if (await change(key, id && stampedValue(id, pick(SIZES)))) say({ key, id, isDurable: true });
}
