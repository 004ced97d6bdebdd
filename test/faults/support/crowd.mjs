// Has thousands of calls of every kind in flight at once, and prints how many went right.
import { openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiskLruCache } from '@larder/disk-cache';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';

const { directory } = JSON.parse(process.argv[2]);
const errors = [];
const cache = await DiskLruCache.open({ directory, onError: ({ message }) => errors.push(message) });
const keys = Array.from({ length: 3000 }, (_, i) => `k${i}`);
// Among the large ones, every way to write meets every way to read.
const bytesOf = (i) => stampedValue(keys[i], i % 11 === 0 ? 270_000 : 2000);

const writers = [
  (key, bytes) => cache.set(key, bytes),
  (key, bytes) => cache.set(key, new Blob([bytes]).stream()),
  async (key, bytes) => (await cache.edit(key)).get().end(bytes).commit(),
  (key, bytes) => {
    writeFileSync(join(directory, key), bytes);
    return cache.setFile(key, join(directory, key));
  },
];
const stored = await Promise.all(keys.map((key, i) => writers[i % 4](key, bytesOf(i))));

// Each gives a function that takes the bytes later, so that all streams and leases are held at once.
async function holdStream(key) {
  const stream = (await cache.get(key)).get();
  return async () => Buffer.concat(await stream.toArray());
}
async function holdLease(key) {
  const { path, release } = await cache.lease(key);
  return () => Promise.resolve(readFileSync(path)).finally(release);
}
const holdBuffer = (key) => cache.read(key).then((bytes) => () => bytes);
const readers = [holdStream, holdBuffer, holdStream, holdLease, holdStream];
const held = await Promise.all(keys.map((key, i) => readers[i % 5](key)));
const removed = await Promise.all(keys.map((key) => cache.remove(key)));
const [stamps] = await Promise.all([Promise.all(held.map(async (take) => stampOf(await take()))), cache.flush()]);
await cache.close();

// Taken now, since setting it up needs a descriptor.
const { stdout } = process;
let spareDescriptors = 0;
try {
  for (; spareDescriptors < 1000; spareDescriptors++) openSync(process.execPath);
} catch {}
const right = keys.filter((key, i) => stored[i] && removed[i] && stamps[i] === key).length;
stdout.write(JSON.stringify({ right, errors, spareDescriptors }));
