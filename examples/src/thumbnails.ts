// A gallery's thumbnails: from memory, else from disk, else rendered by a slow source.
// Run it with `node examples/dist/thumbnails.js [FOLDER]`. Given a folder, a second run renders nothing.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DiskLruCache } from '@larder/disk-cache';
import { CacheLoader, CompositeCache, MemoryCache, ValueCache } from '@larder/disk-cache/layers';

interface Thumbnail {
  photo: number;
  width: number;
}

const MIB = 2 ** 20;
const DAY = 24 * 60 * 60 * 1000;

let rendered = 0;

/** The slow source. A real one would download a photo and scale it; this one waits, then draws a greyscale PGM. */
async function render({ photo, width }: Thumbnail, { signal }: { signal: AbortSignal }): Promise<Buffer> {
  await sleep(100, undefined, { signal });
  rendered++;
  const pixels = Uint8Array.from({ length: width * width }, (_, at) => ((at % width) ^ (at / width)) * photo);
  return Buffer.concat([Buffer.from(`P5 ${width} ${width} 255\n`), pixels]);
}

async function openGallery(directory: string) {
  const disk = await DiskLruCache.open({ directory, maxSize: 50 * MIB });
  const thumbnails = new CacheLoader<Thumbnail, Buffer>({
    cache: new CompositeCache([
      new MemoryCache<Buffer>({ maxSize: 4 * MIB }),
      new ValueCache<Buffer>(disk, { codec: 'bytes', namespace: 'thumbnails' }),
    ]),
    load: render,
    ttl: DAY,
    staleFor: 7 * DAY,
    strategy: 'stale-while-revalidate',
    retry: 2,
  });
  const page = [1, 2, 3, 4, 5, 6].flatMap((photo) => [64, 128].map((width) => ({ photo, width })));

  async function show(title: string): Promise<void> {
    const before = { rendered, hits: disk.stats().hits, time: performance.now() };
    await thumbnails.getMany(page, { concurrency: 4 });
    const work = `${rendered - before.rendered} rendered, ${disk.stats().hits - before.hits} read from disk`;
    console.log(`${title.padEnd(16)} ${work}, ${Math.round(performance.now() - before.time)} ms`);
  }

  return { disk, show };
}

const folder = process.argv[2];
const directory = folder ?? (await mkdtemp(join(tmpdir(), 'larder-thumbnails-')));

const gallery = await openGallery(directory);
await gallery.show('First view');
await gallery.show('Second view');
await gallery.disk.close();

const restarted = await openGallery(directory);
await restarted.show('After a restart');
await restarted.disk.close();
if (folder === undefined) await rm(directory, { recursive: true });
