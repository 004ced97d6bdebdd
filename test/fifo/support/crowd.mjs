// Starts thousands of calls at once, and prints how they ended.
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { FifoCache } from '@larder/fifo-cache';

const [directory] = process.argv.slice(2);
const original = pathToFileURL(join(directory, 'original'));
writeFileSync(original, 'file');
const sources = [() => original, () => original, () => original, () => Readable.from(['st', 'rm'])];
const descriptors = () => readdirSync('/proc/self/fd').length;

await (await FifoCache.open({ directory })).close();
const before = descriptors();
const cache = await FifoCache.open({ directory });
const names = Array.from({ length: 200 }, (_, index) => `${index}.txt`);
const calls = names.flatMap((name, index) => [
  cache.cache(sources[index % 4](), name),
  ...Array.from({ length: 10 }, () => cache.retrieve(name)),
]);
await Promise.all(calls);
const listed = (await cache.list()).length;
console.log(JSON.stringify({ calls: calls.length, listed, leaked: descriptors() - before }));
