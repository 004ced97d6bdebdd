// Increments a counter, from when its input ends.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { openTiny } from './tiny-cache.mjs';

const { directory, count } = JSON.parse(process.argv[2]);
const cache = await openTiny({ directory });
console.log('ready');
await once(process.stdin.resume(), 'end');
for (let i = 0; i < count; i++) assert.ok(await cache.update('counter', (old) => `${Number(old ?? 0) + 1}`.padEnd(50)));
await cache.close();
