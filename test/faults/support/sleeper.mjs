// Has a segment and an edit open when it is put to sleep, and goes on when its input ends.
import { once } from 'node:events';
import { DiskLruCache } from '@larder/disk-cache';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';

const cache = await DiskLruCache.open(JSON.parse(process.argv[2]));
await cache.set('before', stampedValue('before', 50));
await cache.read('replaced');
const large = stampedValue('across', 900_000);
const editor = (await cache.edit('across')).get();
await new Promise((resolve) => editor.write(large.subarray(0, 600_000), resolve));
console.log('ready');
await once(process.stdin.resume(), 'end');

editor.write(large.subarray(600_000));
const stored = [await cache.set('after', stampedValue('after', 50)), await editor.commit()];
console.log(
  JSON.stringify({ stored, replaced: stampOf(await cache.read('replaced')), removed: await cache.has('removed') }),
);
