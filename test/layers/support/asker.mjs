// Asks a shared cache for one key, as a process or a thread: asker.mjs FOLDER NAME WAYS [MANNER].
// It prints what it does. Its load ends when the test writes the file FOLDER/NAME, whose text says how.
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { DiskLruCache } from '@larder/disk-cache';
import { CacheLoader, memoize, ValueCache } from '@larder/disk-cache/layers';

const [folder, name, ways, manner] = process.argv.slice(2);
const settings = { directory: join(folder, 'cache'), maxSize: '1MB', onError() {} };

async function load(way) {
  console.log(`loading ${way}`);
  if (manner === 'spawning') {
    const output = execFileSync(process.execPath, [fileURLToPath(import.meta.url), folder, 'child', way]);
    return `${/^got \w+ (.*)$/m.exec(output)[1]} and ${name}`;
  }
  const order = join(folder, name);
  while (!existsSync(order) || readFileSync(order).length === 0) {
    if (manner === 'blocking') Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    else await sleep(10);
  }
  const ending = readFileSync(order, 'utf8');
  if (ending === 'fail') throw new Error('the source is down');
  return ending === 'overflow' ? name.padEnd(2e6) : name;
}

const memoized = memoize(() => load('memoize'), { ...settings, namespace: 'memoize' });
const ask = {
  getOrSet: async (disk) => text(await disk.getOrSet('key', () => load('getOrSet'))),
  memoize: () => memoized('key'),
  async loader(disk) {
    const cache = new ValueCache(disk, { namespace: 'loader' });
    return (await new CacheLoader({ cache, load: () => load('loader'), acrossProcesses: true }).get('key')).value;
  },
};

const disk = await DiskLruCache.open(settings);
// Opened now, so that the calls below need only a few turns of the event loop to begin waiting.
await memoized.remove('another key');
for (const way of ways.split(',')) {
  ask[way](disk).then(
    (value) => console.log(`got ${way} ${value.trim()}`),
    (error) => console.log(`failed ${way} ${error.message}`),
  );
}
for (let turn = 0; turn < 20; turn++) await sleep(1);
console.log('asked');
// A process that stays shows that its reservation was given up, not merely left behind.
if (manner === 'staying') setInterval(() => {}, 1000);
