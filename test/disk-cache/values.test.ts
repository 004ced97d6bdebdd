import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, contentOf, digest, filesIn, KiB, MiB, openCache, SIZES, text, withCode } from './support.js';

function* chunksOf(value, size) {
  for (let at = 0; at < value.length; at += size) yield value.subarray(at, at + size);
}

describe('set', () => {
  const edges = [64 * KiB, 128 * KiB, 256 * KiB, MiB].flatMap((size) => [size, size + 1]);

  it.each(['process', 'power'])('stores values of every size with durability %s', async (durability) => {
    const { cache, directory, errors } = await openCache({ durability });
    const sizes = [0, 1, ...edges, 5 * MiB];
    expect(await Promise.all(sizes.map((size) => cache.set(`k${size}`, bytes(size))))).toEqual(sizes.map(() => true));
    const other = (await openCache({ directory })).cache;
    for (const size of sizes) {
      expect(digest(await other.read(`k${size}`))).toBe(digest(bytes(size)));
      expect(digest(await contentOf((await other.get(`k${size}`)).get()))).toBe(digest(bytes(size)));
    }
    expect([other.size, errors]).toEqual([sizes.reduce((a, b) => a + b), []]);
  });

  it.each([0, ...SIZES])('takes %i bytes from every kind of source', async (size) => {
    const { cache } = await openCache();
    const value = bytes(size);
    const sources = {
      view: new Uint8Array(Buffer.concat([Buffer.from('pad'), value])).subarray(3),
      node: Readable.from(chunksOf(value, 50_000)),
      web: Readable.toWeb(Readable.from(chunksOf(value, 700_000))),
      reused: (async function* () {
        const scratch = Buffer.alloc(300_000);
        for (const chunk of chunksOf(value, scratch.length)) yield scratch.subarray(0, chunk.copy(scratch));
      })(),
    };
    for (const [key, source] of Object.entries(sources)) {
      expect(await cache.set(key, source)).toBe(true);
      expect(digest(await cache.read(key))).toBe(digest(value));
    }
  });

  it('stores strings as UTF-8', async () => {
    const { cache } = await openCache();
    await cache.set('whole', 'é😀');
    await cache.set('pieces', Readable.from(['é', '😀']));
    expect([await text(cache, 'whole'), await text(cache, 'pieces'), cache.size]).toEqual(['é😀', 'é😀', 12]);
  });

  it.each(SIZES)('shares no memory with the caller at %i bytes', async (size) => {
    const { cache } = await openCache();
    const value = bytes(size);
    await cache.set('k', value);
    value.fill(0);
    (await cache.read('k')).fill(1);
    expect(digest(await cache.read('k'))).toBe(digest(bytes(size)));
  });

  it.each([[42], [null], [undefined], [{}], [['a']], [Readable.from([{}])]])('refuses the value %#', async (value) => {
    const { cache } = await openCache();
    await cache.set('k', 'old');
    await expect(cache.set('k', value)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /must/));
    expect(await text(cache, 'k')).toBe('old');
  });

  it.each([
    [/Await/, Promise.resolve('a')],
    [/Buffer\.from/, new ArrayBuffer(1)],
    [/stream\(\)/, new Blob(['a'])],
    [/stream\(\)/, new File(['a'], 'a.txt')],
    [/its body/, new Response('a')],
    [/ValueCache/, {}],
  ])('advises %s for a value of the wrong kind', async (advice, value) => {
    const { cache } = await openCache();
    await expect(cache.set('k', value)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', advice));
  });

  it("rejects with a failing source's error, keeping the old value and no file", async () => {
    const { cache, directory } = await openCache();
    await cache.set('k', 'old');
    const failure = new Error('connection reset');
    async function* source() {
      yield bytes(MiB);
      throw failure;
    }
    await expect(cache.set('k', source())).rejects.toBe(failure);
    expect([await text(cache, 'k'), filesIn(directory, '.blob')]).toEqual(['old', []]);
  });

  it('never hides the old value while the new one arrives', async () => {
    const { cache } = await openCache();
    await cache.set('k', 'old');
    const source = new PassThrough();
    const stored = cache.set('k', source);
    source.write('n');
    expect(await text(cache, 'k')).toBe('old');
    source.end('ew');
    expect([await stored, await text(cache, 'k')]).toEqual([true, 'new']);
  });
});

describe('overlapping calls on a key', () => {
  it('take effect in call order, whatever their sizes', async () => {
    const { cache, directory } = await openCache();
    const calls = {
      small: (key, n) => cache.set(key, bytes(10, n)),
      large: (key, n) => cache.set(key, bytes(300 * KiB, n)),
      stream: (key, n) => cache.set(key, Readable.from([bytes(20, n)])),
      remove: (key) => cache.remove(key),
    };
    const left = { small: bytes(10, 2), large: bytes(300 * KiB, 2), stream: bytes(20, 2), remove: undefined };
    for (const first of Object.keys(calls)) {
      for (const second of Object.keys(calls)) {
        const key = `${first}-${second}`;
        const results = await Promise.all([calls[first](key, 1), calls[second](key, 2)]);
        expect([key, ...results]).toEqual([key, first !== 'remove', first !== 'remove' || second !== 'remove']);
        expect([key, digest(await cache.read(key))]).toEqual([key, digest(left[second])]);
      }
    }
    await cache.flush();
    expect(filesIn(directory, '.blob')).toHaveLength(4);
  });

  it('do not wait for a stalled stream, which cannot undo them later', async () => {
    const { cache } = await openCache();
    const source = new PassThrough();
    const stalled = cache.set('k', source);
    expect(await cache.set('k', 'second')).toBe(true);
    source.end('first');
    expect([await stalled, await text(cache, 'k')]).toEqual([true, 'second']);
  });

  it('keep an earlier value if the later source fails', async () => {
    const { cache } = await openCache();
    const [first, second] = [new PassThrough(), new PassThrough()];
    const sets = [cache.set('k', first), cache.set('k', second)];
    second.destroy(new Error('broken'));
    await expect(sets[1]).rejects.toThrow('broken');
    first.end('first');
    expect([await sets[0], await text(cache, 'k')]).toEqual([true, 'first']);
  });

  it('put a clear between the sets before it and after it', async () => {
    const { cache } = await openCache();
    await Promise.all([
      cache.set('a', 'v'),
      cache.set('b', bytes(MiB)),
      cache.clear({ prefix: '' }),
      cache.set('c', 'v'),
    ]);
    expect([await cache.has('a'), await cache.has('b'), await cache.has('c')]).toEqual([false, false, true]);
  });
});

describe('setFile', () => {
  it.each([0, ...SIZES])('copies %i bytes', async (size) => {
    const { cache } = await openCache();
    const path = join(temporaryFolder(), 'source');
    writeFileSync(path, bytes(size));
    expect([await cache.setFile('path', path), await cache.setFile('url', pathToFileURL(path))]).toEqual([true, true]);
    writeFileSync(path, 'changed');
    expect([await cache.read('path'), await cache.read('url')].map(digest)).toEqual(Array(2).fill(digest(bytes(size))));
  });

  it('names a source that it cannot read, and keeps the old value', async () => {
    const { cache, directory } = await openCache();
    await cache.set('k', 'old');
    await expect(cache.setFile('k', 'no-such-file')).rejects.toMatchObject(
      withCode('ERR_INVALID_ARGUMENT', /no-such-file.*ENOENT/),
    );
    await expect(cache.setFile('k', directory)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    expect(await text(cache, 'k')).toBe('old');
  });
});

describe('get', () => {
  it.each(SIZES)('gives ranges of %i bytes as fs.createReadStream does', async (size) => {
    const { cache } = await openCache();
    const value = bytes(size);
    await cache.set('k', value, { metadata: { type: 'image/png' } });
    const positions = [0, 7, 256 * KiB - 1, 256 * KiB, 1500 * KiB, size - 1, size, size + 5];
    for (const start of [undefined, ...positions]) {
      for (const end of [undefined, ...positions.filter((end) => end >= (start ?? 0))]) {
        const stream = (await cache.get('k', { start, end })).get();
        const expected = value.subarray(start, end === undefined ? size : end + 1);
        expect([stream.length, stream.metadata]).toEqual([expected.length, { type: 'image/png' }]);
        expect((await contentOf(stream)).equals(expected)).toBe(true);
      }
    }
  });

  it.each([{ start: -1 }, { start: 0.5 }, { start: 5, end: 4 }, { end: '9' }])(
    'refuses the range %j',
    async (range) => {
      await expect((await openCache()).cache.get('k', range)).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT'));
    },
  );

  it.each(SIZES)('keeps %i bytes through overwrite, removal, eviction and close', async (size) => {
    const { cache, directory } = await openCache({ maxFileCount: 3 });
    const streams = [];
    for (const key of ['overwritten', 'removed', 'evicted']) {
      await cache.set(key, bytes(size));
      // More streams than may hold a descriptor each.
      for (let i = 0; i < 7; i++) streams.push((await cache.get(key)).get());
    }
    await cache.set('overwritten', 'new');
    await cache.remove('removed');
    await cache.setLimits({ maxFileCount: 1 });
    await cache.close();
    expect(filesIn(directory, '.blob')).toEqual([]);
    for (const stream of streams) expect(digest(await contentOf(stream))).toBe(digest(bytes(size)));
    expect(filesIn(directory, '.lease')).toEqual([]);
  });

  it('lets go of the value on close(), or at the end of await using', async () => {
    const { cache, directory } = await openCache();
    await cache.set('k', bytes(MiB));
    const hits = await Promise.all(Array.from({ length: 20 }, () => cache.get('k')));
    expect(filesIn(directory, '.lease').length).toBeGreaterThan(0);
    for (const [i, hit] of hits.entries()) await (i % 2 ? hit.get().close() : hit[Symbol.asyncDispose]());
    expect([filesIn(directory, '.lease'), hits.every((hit) => hit.get().destroyed)]).toEqual([[], true]);
  });
});

describe('lease', () => {
  it.each([0, ...SIZES])('gives a file of %i bytes that outlives its entry until released', async (size) => {
    const { cache, directory } = await openCache();
    await cache.set('k', bytes(size));
    const lease = await cache.lease('k');
    await (await openCache({ directory })).cache.clear();
    await cache.verify({ repair: true });
    await cache.close();
    expect(digest(readFileSync(lease.path))).toBe(digest(bytes(size)));
    await lease.release();
    await lease[Symbol.asyncDispose]();
    expect(existsSync(lease.path)).toBe(false);
  });

  it('gives nothing for a miss', async () => {
    expect(await (await openCache()).cache.lease('k')).toBeUndefined();
  });
});
