// A process of the release that stores format 1. It fills the cache, and goes on when its input ends.
import { once } from 'node:events';
import { loadRelease } from '../../support/release/index.mjs';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';

const { directory, lengths } = JSON.parse(process.argv[2]);
const cache = await loadRelease().DiskLruCache.open({ directory, strict: true, onError() {} });
for (const [key, length] of Object.entries(lengths)) await cache.set(key, stampedValue(key, length));
for (const key of Object.keys(lengths)) await cache.read(key);
console.log('ready');
await once(process.stdin.resume(), 'end');

const stamps = {};
for (const key of Object.keys(lengths)) stamps[key] = await cache.read(key).then((bytes) => bytes && stampOf(bytes));
const stored = [await cache.set('late', 'value'), await cache.set('late', Buffer.alloc(300_000))];
await cache.clear();
await cache.verify({ repair: true }).catch(() => {});
await cache.flush();
await cache.destroy();
console.log(JSON.stringify({ stamps, stored }));
