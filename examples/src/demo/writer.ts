// The process that gets killed. It streams files into the cache, and logs each step before it takes the next.
import { once } from 'node:events';
import { appendFileSync, createReadStream, openSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { DiskLruCache } from '@larder/disk-cache';
import type { WriterEvent, WriterJob } from './writer-process.js';

const [job] = (await once(process, 'message')) as [WriterJob];
const logFile = openSync(job.logPath, 'a');
const log = (event: WriterEvent): void => appendFileSync(logFile, `${JSON.stringify(event)}\n`);
process.on('disconnect', () => process.exit());

const cache = await DiskLruCache.open({
  directory: job.directory,
  maxSize: job.maxSize,
  keyFormat: 'any',
  strict: true,
  onError: ({ code, message }) => code !== 'ERR_VALUE_TOO_LARGE' && console.error(message),
  onEvict: ({ key }) => log({ type: 'evicted', key }),
});

for (const [i, key] of job.keys.entries()) {
  if (i === job.signalAt) process.send?.('kill me');
  const edit = (await cache.edit(key)).get();
  try {
    await pipeline(createReadStream(join(job.folder, key)), edit);
    // However slow the signal is, the last file is never committed: the kill always interrupts something.
    if (job.signalAt !== undefined && i === job.keys.length - 1) await new Promise(() => {});
    log({ type: (await edit.commit()) ? 'stored' : 'skipped', key });
  } catch {
    log({ type: 'skipped', key });
  } finally {
    await edit.abortUnlessCommitted();
  }
}
await cache.close();
process.disconnect();
