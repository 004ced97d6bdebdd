// Drops things without closing them, collects garbage, and prints what it still holds. Needs --expose-gc.
import { existsSync, readdirSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DiskLruCache } from '@larder/disk-cache';

const { directory, story } = JSON.parse(process.argv[2]);
const MiB = 2 ** 20;
const warnings = [];
process.on('warning', ({ message }) => warnings.push(message));
const open = () => DiskLruCache.open({ directory, maxSize: 4 * MiB, strict: true });

function descriptors() {
  const targetOf = (fd) => (existsSync(`/proc/self/fd/${fd}`) ? readlinkSync(`/proc/self/fd/${fd}`) : '');
  return readdirSync('/proc/self/fd').filter((fd) => targetOf(fd).startsWith(directory)).length;
}

function mebibytes() {
  const names = readdirSync(directory, { recursive: true });
  const sizes = names.map((name) => statSync(join(directory, name), { throwIfNoEntry: false })?.size ?? 0);
  return Math.floor(sizes.reduce((sum, size) => sum + size, 0) / MiB);
}

/** Finalizers run some time after a collection, so it waits for `isDone` as long as a very slow machine may need. */
async function collect(isDone) {
  for (let round = 0; round < 3 || (round < 200 && !isDone()); round++) {
    globalThis.gc();
    await setTimeout(Math.min(10 * round, 100));
  }
  return isDone();
}

async function dropStreams(cache) {
  for (let i = 0; i < 40; i++) {
    await cache.set(`k${i}`, Buffer.alloc(MiB));
    (await cache.get(`k${i}`)).get();
  }
}

/** In a function of its own, so that no variable keeps the cache. */
async function fromDroppedCache(use) {
  const cache = await open();
  await cache.set('small', 'value');
  await cache.set('large', Buffer.alloc(MiB));
  await cache.read('small');
  return { result: await use(cache), reference: new WeakRef(cache) };
}

const STORIES = {
  async instances() {
    const dropped = [];
    while (dropped.length < 15) dropped.push((await fromDroppedCache(() => {})).reference);
    return collect(() => descriptors() === 0 && dropped.every((reference) => !reference.deref()));
  },
  async 'unread streams'() {
    const cache = await open();
    await dropStreams(cache);
    await cache.flush();
    const isFreed = await collect(() => mebibytes() <= 4 && descriptors() < 8);
    await cache.close();
    return isFreed;
  },
  async 'unread streams of a closed cache'() {
    await open().then((cache) => dropStreams(cache).then(() => cache.close()));
    return collect(() => mebibytes() <= 4 && descriptors() === 0);
  },
  async 'unfinished edits'() {
    const cache = await open();
    const begin = async (key) => {
      const editor = (await cache.edit(key)).get();
      await new Promise((resolve) => editor.write(Buffer.alloc(MiB), resolve));
    };
    for (let i = 0; i < 10; i++) await begin(`k${i}`);
    const isFreed = await collect(() => mebibytes() === 0);
    await begin('k0');
    await cache.close();
    return isFreed;
  },
  async 'a cache, but not its stream, edit or leased path'() {
    const { result } = await fromDroppedCache(async (cache) => ({
      stream: (await cache.get('large')).get(),
      editor: (await cache.edit('edited')).get(),
      path: (await cache.lease('large')).path,
    }));
    await collect(() => true);
    const { length } = Buffer.concat(await result.stream.toArray());
    return length === MiB && statSync(result.path).size === MiB && result.editor.end('value').commit();
  },
};

console.log(JSON.stringify({ isRight: await STORIES[story](), warnings }));
