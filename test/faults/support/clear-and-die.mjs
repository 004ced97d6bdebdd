import { DiskLruCache } from '@larder/disk-cache';

const cache = await DiskLruCache.open(JSON.parse(process.argv[2]));
await cache.set('small', 'value');
await cache.set('large', Buffer.alloc(300_000));
await cache.flush();
if ((await cache.clear()) === 2) process.kill(process.pid, 'SIGKILL');
