// Loads and uses both packages, and lists every trace that they leave on their host.
const fs = require('node:fs');
const { constants } = require('node:os');
const { join } = require('node:path');
const { Readable } = require('node:stream');

const WATCHED = { fs, process, globalThis };

function describeHost() {
  const properties = new Map();
  for (const [name, object] of Object.entries(WATCHED)) {
    for (const key of Reflect.ownKeys(object)) {
      const { value } = Object.getOwnPropertyDescriptor(object, key);
      properties.set(`${name}.${String(key)}`, typeof value === 'function' ? value : undefined);
    }
  }
  return properties;
}

/** Enough churn for upkeep to take its lock and write a new index. */
async function use(directory) {
  const { DiskLruCache } = require('@larder/disk-cache');
  const { FifoCache } = require('@larder/fifo-cache');
  require('@larder/disk-cache/layers');
  require('@larder/disk-cache/keyv');
  require('@larder/disk-cache/http');
  const faults = [];
  const onError = (error) => faults.push(error.message);
  const cache = await DiskLruCache.open({ directory: join(directory, 'a', 'b'), maxSize: '5MB', onError });
  const metadata = 'm'.repeat(30_000);
  // Each flush compacts. The second keeps the first's table, and so writes a file of its dead rows.
  for (const keys of [100, 1]) {
    for (let i = 0; i < Math.max(keys, 30); i++) await cache.set(`k${i % keys}`, 'v', { metadata });
    await cache.flush();
  }
  // The sweep after this clear is what takes the lock.
  await cache.set('large', Buffer.alloc(200_000));
  await cache.flush();
  await cache.clear();
  await cache.set('stream', Readable.from(['a', 'b']));
  await cache.flush();
  const stored = [String(await cache.read('stream'))];
  await cache.close();

  const files = await FifoCache.open({ directory });
  stored.push(fs.readFileSync(await files.cache(Readable.from(['c', 'd']), 'stream'), 'utf8'));
  await files.close();
  return { stored, faults };
}

module.exports = async function footprint(directory) {
  const traces = new Set();
  const onListener = (event) => event in constants.signals && traces.add(`a listener for ${event}`);
  // On Node 24 the first look loads some globals, and they change others.
  describeHost();
  const before = describeHost();
  const compare = () => {
    for (const [name, value] of describeHost()) {
      // A global that the runtime loads on first use is a getter until then.
      if (!before.has(name) || (before.get(name) && before.get(name) !== value)) traces.add(name);
    }
  };
  process.on('newListener', onListener);
  const timer = setInterval(compare, 5);
  const result = await use(directory).finally(() => clearInterval(timer));
  compare();
  process.off('newListener', onListener);
  return { ...result, traces: [...traces] };
};
