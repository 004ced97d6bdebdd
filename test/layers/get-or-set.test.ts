import { getEventListeners } from 'node:events';
import { existsSync, readdirSync, readlinkSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { DiskLruCache } from '@larder/disk-cache';
import { describe, expect, it, onTestFinished } from 'vitest';
import { bytes, digest, KiB, MiB } from '../disk-cache/support.js';
import { smallDisk } from '../support/small-disk.js';
import { deferred, openDisk, withCode } from './support/caches.js';

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const PATIENTLY = { timeout: 30_000, interval: 5 };
const never = () => new Promise(() => {});

/** Gives a value in pieces through one buffer, which it spoils after each. `source.given` counts the bytes. */
function pieces(value, size) {
  const source = {
    given: 0,
    isClosed: false,
    async *[Symbol.asyncIterator]() {
      const piece = Buffer.alloc(size);
      try {
        while (source.given < value.length) {
          const length = value.copy(piece, 0, source.given);
          source.given += length;
          yield piece.subarray(0, length);
          piece.fill(0);
        }
      } finally {
        source.isClosed = true;
      }
    },
  };
  return source;
}

function deletedFilesHeldIn(directory) {
  if (process.platform !== 'linux') return [];
  const links = readdirSync('/proc/self/fd').map((fd) => `/proc/self/fd/${fd}`);
  const paths = links.filter(existsSync).map((link) => readlinkSync(link));
  return paths.filter((path) => path.startsWith(directory) && path.endsWith('(deleted)'));
}

/** Starts a call whose producer waits for the test. */
async function holding(disk, options) {
  const [started, value] = [deferred(), deferred()];
  const result = disk.getOrSet(
    'key',
    ({ signal }) => {
      started.resolve(signal);
      return value.promise;
    },
    options,
  );
  return { signal: await started.promise, result, ...value };
}

it.each([
  ['a string', () => 'héllo'],
  ['bytes', () => new TextEncoder().encode('héllo')],
  ['a Node stream', async () => Readable.from(['hé', '', 'llo'])],
  ['a web stream', async () => new Response('héllo').body],
])('stores %s with its options, and does not produce it again', async (_name, produce) => {
  const disk = await openDisk();
  expect(await text(await disk.getOrSet('key', produce, { metadata: 1, tags: ['a'], ttl: '1h' }))).toBe('héllo');
  expect(await text(await disk.getOrSet('key', never))).toBe('héllo');
  expect(await disk.info('key')).toMatchObject({ metadata: 1, tags: ['a'], expiresAt: expect.any(Number) });
  expect(disk.stats()).toMatchObject({ hits: 1, misses: 1, writes: 1 });
});

describe('the caller gets every byte', () => {
  it.each([
    // size, piece, maxSize
    [0, 1, MiB],
    [3000, 7, MiB],
    [3000, 7, 1000],
    [200 * KiB, 1000, MiB],
    [900 * KiB + 1, 50_001, MiB],
    [900 * KiB + 1, 50_001, 700 * KiB],
    [3 * MiB, 700_001, 4 * MiB],
    [3 * MiB, 700_001, 2 * MiB],
    [3 * MiB, 3 * MiB, MiB],
  ])('of %i, in pieces of %i, with a maxSize of %i', async (size, piece, maxSize) => {
    const disk = await openDisk({ maxSize, onError() {} });
    const value = bytes(size);
    const source = pieces(value, piece);
    const stream = await disk.getOrSet('key', () => source);
    // What cannot be kept is left in the source until it is read.
    expect(source.given).toBeLessThanOrEqual(maxSize + piece);
    expect(digest(await disk.read('key'))).toBe(size <= maxSize ? digest(value) : undefined);
    await disk.clear();
    expect(digest(await buffer(stream))).toBe(digest(value));
    await expect.poll(() => deletedFilesHeldIn(disk.directory), PATIENTLY).toEqual([]);
  });

  it('on a stub', async () => {
    const stub = await DiskLruCache.open({ directory: null, onError() {} });
    const value = bytes(MiB);
    const source = pieces(value, KiB);
    const streams = await Promise.all([stub.getOrSet('key', () => source), stub.getOrSet('key', () => 'other')]);
    expect(source.given).toBe(KiB);
    expect([digest(await buffer(streams[0])), await text(streams[1])]).toEqual([digest(value), 'other']);
  });

  it('when the disk fills up', async (context) => {
    const errors = [];
    const directory = join(smallDisk(context, 2 * MiB).folder, 'cache');
    const disk = await openDisk({ directory, onError: ({ code }) => errors.push(code) });
    const value = bytes(12 * MiB);
    const source = pieces(value, 60_000);
    const stream = await disk.getOrSet('key', () => source);
    expect(source.given).toBeLessThan(7 * MiB);
    expect([digest(await buffer(stream)), await disk.has('key')]).toEqual([digest(value), false]);
    expect(errors).toContain('ERR_DISK_FULL');
    await disk.close();
  });

  it.each(['before', 'after'])('when the cache closes %s the first of them', async (when) => {
    const disk = await openDisk();
    const value = bytes(2 * MiB);
    async function* closing() {
      yield value.subarray(0, MiB);
      await disk.close();
      yield value.subarray(MiB);
    }
    const stream = await disk.getOrSet('key', () => (when === 'before' ? disk.close().then(closing) : closing()));
    expect(digest(await buffer(stream))).toBe(digest(value));
  });
});

describe('a failure', () => {
  const failure = new Error('cut off');
  async function* failing(size) {
    yield bytes(size);
    throw failure;
  }

  it('of the producer or its stream rejects, and stores nothing', async () => {
    const disk = await openDisk();
    for (const produce of [() => JSON.parse('{'), () => Promise.reject(failure), () => failing(MiB)]) {
      await expect(disk.getOrSet('key', produce)).rejects.toThrow(/JSON|cut off/);
    }
    expect(await text(await disk.getOrSet('key', () => 'whole'))).toBe('whole');
  });

  it('after the value proved too large is an error on the stream', async () => {
    const disk = await openDisk({ maxSize: KiB, onError() {} });
    await expect(buffer(await disk.getOrSet('key', () => failing(MiB)))).rejects.toBe(failure);
  });

  it("is a caller's mistake if it gives what set would refuse", async () => {
    const disk = await openDisk();
    const used = Readable.from(['a', 'b']);
    used.read();
    for (const value of [undefined, {}, new Response('a'), Readable.from([1]), used]) {
      await expect(disk.getOrSet('key', () => value)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    }
    for (const args of [['value'], [never, { ttl: -1 }], [never, { signal: {} }], [never, 1]]) {
      await expect(disk.getOrSet('key', ...args)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    }
    await expect(disk.getOrSet('Key', never)).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
  });
});

describe.each(['one instance', 'two instances'])('callers of %s', (kind) => {
  async function pair(options) {
    const disk = await openDisk(options);
    return [disk, kind === 'one instance' ? disk : await openDisk({ ...options, directory: disk.directory })];
  }

  it('share one production, whether or not its own caller reads', async () => {
    const disks = await pair();
    const value = bytes(MiB);
    let calls = 0;
    const produce = () => calls++ === 0 && pieces(value, 100_000);
    const streams = await Promise.all(times(20, (index) => disks[index % 2].getOrSet('key', produce)));
    for (const stream of streams.reverse()) expect(digest(await buffer(stream))).toBe(digest(value));
    expect(calls).toBe(1);
  });

  it('can stop waiting, and leave the production alone', async () => {
    const [disk, other] = await pair();
    const holder = await holding(disk);
    const impatient = other.getOrSet('key', never, { signal: AbortSignal.timeout(30) });
    const patient = other.getOrSet('key', never);
    await expect(impatient).rejects.toMatchObject({ name: 'TimeoutError' });
    holder.resolve('value');
    expect([await text(await patient), holder.signal.aborted]).toEqual(['value', false]);
  });

  it.each(['aborts', 'fails'])('take over from one that %s', async (fate) => {
    const [disk, other] = await pair();
    const caller = new AbortController();
    const holder = await holding(disk, { signal: caller.signal });
    let calls = 0;
    const waiters = times(3, () => other.getOrSet('key', () => `call ${++calls}`).then(text));
    if (fate === 'aborts') caller.abort('enough');
    else holder.reject('enough');
    await expect(holder.result).rejects.toBe('enough');
    expect(await Promise.all(waiters)).toEqual(times(3, () => 'call 1'));
    expect([holder.signal.aborted, getEventListeners(caller.signal, 'abort')]).toEqual([fate === 'aborts', []]);
  });

  it('all produce at once after a value that was not kept', async () => {
    const [disk, other] = await pair({ maxSize: 10, onError() {} });
    const holder = await holding(disk);
    const everyone = deferred();
    let calls = 0;
    const produce = () => {
      if (++calls === 3) everyone.resolve('far too long a value');
      return everyone.promise;
    };
    const waiters = times(3, () => other.getOrSet('key', produce).then(text));
    await other.has('key');
    await sleep(50);
    holder.resolve('far too long a value');
    expect(await Promise.all(waiters)).toEqual(times(3, () => 'far too long a value'));
  });

  it('do not all stand in line for a source that keeps failing', async () => {
    const disks = await pair();
    const rest = deferred();
    let [calls, running] = [0, 0];
    const produce = async () => {
      // The first calls fail at once, and the last ones only when several of them run together.
      if (++calls > 20 && ++running === 5) rest.resolve();
      if (calls > 20) await rest.promise;
      throw new Error('down');
    };
    const results = await Promise.allSettled(times(50, (index) => disks[index % 2].getOrSet('key', produce)));
    expect([calls, new Set(results.map(({ reason }) => reason.message))]).toEqual([50, new Set(['down'])]);
  });

  it.each(['a string', 'a stream'])('keep a value that was set while %s was produced', async (what) => {
    const [disk, other] = await pair();
    const holder = await holding(disk);
    await other.set('key', 'newer');
    holder.resolve(what === 'a string' ? 'older' : Readable.from(['older']));
    expect([await text(await holder.result), String(await disk.read('key'))]).toEqual(['older', 'newer']);
  });
});

it("gives up a closing instance's turn", async () => {
  const disk = await openDisk();
  const other = await openDisk({ directory: disk.directory });
  await holding(disk);
  const waiter = other.getOrSet('key', () => 'taken over');
  await disk.close();
  expect(await text(await waiter)).toBe('taken over');
});

it('does not wait for an instance of an earlier appVersion to end its load', async () => {
  const disk = await openDisk({ appVersion: 1 });
  const holder = await holding(disk);
  const newer = await openDisk({ directory: disk.directory, appVersion: 2 });
  expect(await text(await newer.getOrSet('key', () => 'new'))).toBe('new');
  holder.resolve('old');
  expect([await text(await holder.result), String(await newer.read('key'))]).toEqual(['old', 'new']);
});

it('rejects a waiter whose own instance closes', async () => {
  const disk = await openDisk();
  const other = await openDisk({ directory: disk.directory });
  await holding(disk);
  const waiter = other.getOrSet('key', never).catch((error) => error);
  await sleep(30);
  await other.close();
  expect(await waiter).toMatchObject(withCode('ERR_CACHE_CLOSED'));
});

describe('the source is let go', () => {
  it('when the caller aborts a stalled stream, or one that comes too late', async () => {
    const disk = await openDisk();
    for (const isLate of [false, true]) {
      const [caller, source] = [new AbortController(), new PassThrough()];
      const holder = await holding(disk, { signal: caller.signal });
      source.write('the start');
      if (!isLate) holder.resolve(source);
      await sleep(10);
      caller.abort('enough');
      await expect(holder.result).rejects.toBe('enough');
      holder.resolve(source);
      await sleep(0);
      expect([source.destroyed, await disk.has('key')]).toEqual([true, false]);
    }
  });

  it('when the stream of a value that is too large is dropped', async () => {
    const disk = await openDisk({ maxSize: MiB, onError() {} });
    const source = pieces(bytes(3 * MiB), 300_000);
    for await (const _chunk of await disk.getOrSet('key', () => source)) break;
    await expect.poll(() => [source.isClosed, deletedFilesHeldIn(disk.directory)], PATIENTLY).toEqual([true, []]);
    expect(source.given).toBeLessThan(2 * MiB);
  });

  it('when a download stalls and its reader leaves', async () => {
    const closed = deferred();
    const server = createServer((_request, response) => response.on('close', closed.resolve).write(bytes(2 * KiB)));
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close().closeAllConnections());
    const disk = await openDisk({ maxSize: KiB, onError() {} });
    const url = `http://127.0.0.1:${server.address().port}`;
    const stream = await disk.getOrSet('key', async ({ signal }) => (await fetch(url, { signal })).body);
    stream.resume();
    await sleep(30);
    stream.destroy();
    await expect(closed.promise).resolves.toBeUndefined();
  });
});
