// Fetches URLs through a cache, and prints what it got. Arguments: the directory, then "METHOD URL" for each request.
import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import { HttpResponseCache } from '@larder/disk-cache/http';

const [directory, ...requests] = process.argv.slice(2);
const cache = (await HttpResponseCache.open({ directory, maxSize: 2 ** 30, strict: true })).install();
const bodies = [];
// Sampled, because the system's own peak starts from that of the parent process.
let peakMemory = 0;
for (const [method, url] of requests.map((request) => request.split(' '))) {
  const body = { size: 0, sum: 0 };
  for await (const chunk of (await fetch(url, { method })).body) {
    body.size += chunk.length;
    body.sum = crc32(chunk, body.sum);
    peakMemory = Math.max(peakMemory, process.memoryUsage.rss());
  }
  bodies.push(body);
}

const loadedUndici = Object.keys(createRequire(import.meta.url).cache).some((path) => /[\\/]undici[\\/]/.test(path));
// The cache is left open: that must neither lose a response nor keep the process alive.
console.log(JSON.stringify({ bodies, hits: cache.hitCount, peakMemory, loadedUndici }));
