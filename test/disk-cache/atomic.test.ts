import { Readable } from 'node:stream';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { bytes, contentOf, digest, filesIn, KiB, keysOf, openCache, SIZES, text, withCode } from './support.js';

const START = Date.UTC(2030, 0, 1);
const LABELS = { ttl: 1000, metadata: { etag: 'a' }, tags: ['t'] };
const setClock = (elapsed) => vi.spyOn(Date, 'now').mockReturnValue(START + elapsed);
afterEach(() => vi.restoreAllMocks());

/** Several instances on one directory, each of them several times. */
async function rivals() {
  const { cache, directory } = await openCache();
  const caches = [cache, (await openCache({ directory })).cache, (await openCache({ directory })).cache];
  return { cache, directory, callers: [...caches, ...caches, ...caches] };
}

describe('add', () => {
  it.each(SIZES)('stores %d bytes only where there is no entry, and leaves nothing of a loser', async (size) => {
    const { cache, directory, callers } = await rivals();
    const results = await Promise.all(callers.map((caller, i) => caller.add('k', bytes(size, i), { metadata: i })));
    expect(results.filter(Boolean)).toHaveLength(1);
    const winner = results.indexOf(true);
    expect([digest(await cache.read('k')), (await cache.info('k')).metadata]).toEqual([
      digest(bytes(size, winner)),
      winner,
    ]);
    await Promise.all(callers.map((caller) => caller.flush()));
    expect([cache.count, filesIn(directory, '.blob').length]).toEqual([1, size > 128 * KiB ? 1 : 0]);
  });

  it('takes an expired or removed entry for none', async () => {
    const { cache } = await openCache();
    setClock(0);
    expect(await cache.add('k', 'first', { ttl: 1000 })).toBe(true);
    setClock(999);
    expect(await cache.add('k', 'second')).toBe(false);
    setClock(1000);
    expect([await cache.add('k', 'third'), await text(cache, 'k')]).toEqual([true, 'third']);
    await cache.remove('k');
    expect([await cache.add('k', ''), await cache.add('k', 'fifth'), await text(cache, 'k')]).toEqual([
      true,
      false,
      '',
    ]);
  });

  it('takes a stream, and loses to a value that is stored before the stream ends', async () => {
    const { cache } = await openCache();
    expect([await cache.add('a', Readable.from(['x', 'y'])), await text(cache, 'a')]).toEqual([true, 'xy']);
    const { cache: other } = await openCache({ directory: cache.directory });
    async function* slow() {
      yield bytes(300 * KiB);
      await other.set('b', 'theirs');
    }
    expect([await cache.add('b', slow()), await text(cache, 'b')]).toEqual([false, 'theirs']);
  });

  it('keeps the entry when its own value is too large, or an edit hides the entry', async () => {
    const { cache } = await openCache({ maxSize: 1000 });
    await cache.set('k', 'kept');
    expect(await cache.add('k', bytes(2000))).toBe(false);
    const edit = (await cache.edit('k')).get();
    expect(await cache.add('k', 'other')).toBe(false);
    await edit.abort();
    expect(await text(cache, 'k')).toBe('kept');
  });
});

describe('update', () => {
  it.each(SIZES)('is given the old value of %d bytes, and replaces it', async (size) => {
    const { cache } = await openCache();
    const seen = [];
    const change = (old) => seen.push(digest(old)) && bytes(size, seen.length);
    expect([await cache.update('k', change), await cache.update('k', change)]).toEqual([true, true]);
    expect([...seen, digest(await cache.read('k'))]).toEqual([
      undefined,
      digest(bytes(size, 1)),
      digest(bytes(size, 2)),
    ]);
  });

  it('loses no increment among racing callers', async () => {
    const { cache, callers } = await rivals();
    const increment = (old) => `${Number(old ?? 0) + 1}`;
    await Promise.all(
      callers.map(async (caller) => {
        for (let i = 0; i < 20; i++) expect(await caller.update('n', increment)).toBe(true);
      }),
    );
    expect(await text(cache, 'n')).toBe('180');
  });

  it.each([
    ['a write', (other) => other.set('k', 'between'), 'between'],
    ['a removal', (other) => other.remove('k'), undefined],
    ['a clear', (other) => other.clear(), undefined],
  ])('is called again after %s that came between', async (_, intervene, second) => {
    const { cache, callers } = await rivals();
    await cache.set('k', 'old');
    const seen = [];
    const change = async (old) => {
      if (seen.push(old?.toString()) === 1) await intervene(callers[1]);
      return `after ${old}`;
    };
    expect([await cache.update('k', change), seen]).toEqual([true, ['old', second]]);
    expect(await text(cache, 'k')).toBe(`after ${second}`);
  });

  it('keeps expiry, metadata and tags, each unless it is given', async () => {
    const { cache } = await openCache({ ttl: 50_000 });
    setClock(0);
    await cache.set('k', 'old', LABELS);
    setClock(400);
    const after = async (options) => (await cache.update('k', () => 'new', options)) && cache.info('k');
    const kept = { size: 3, expiresAt: START + 1000, metadata: { etag: 'a' }, tags: ['t'] };
    expect(await after(undefined)).toMatchObject(kept);
    expect(await after({ metadata: null })).toMatchObject({ ...kept, metadata: null });
    expect(await after({ tags: [] })).toMatchObject({ ...kept, metadata: null, tags: [] });
    expect(await after({ ttl: 2000 })).toMatchObject({ expiresAt: START + 2400 });
    expect(await after({ ttl: Infinity })).toMatchObject({ expiresAt: undefined });
    expect(await after({})).toMatchObject({ expiresAt: undefined });
  });

  it("starts afresh, with the cache's ttl, where the entry has expired", async () => {
    const { cache } = await openCache({ ttl: 50_000 });
    setClock(0);
    await cache.set('k', 'old', LABELS);
    setClock(1000);
    expect([await cache.update('k', (old) => `${old}`), await text(cache, 'k')]).toEqual([true, 'undefined']);
    expect(await cache.info('k')).toMatchObject({ expiresAt: START + 51_000, metadata: undefined, tags: [] });
  });

  it('does not undo a touch that came between', async () => {
    const { cache, callers } = await rivals();
    setClock(0);
    await cache.set('k', 'old', { ttl: 1000 });
    let touching: Promise<boolean> | undefined;
    await cache.update('k', async () => {
      touching ??= callers[1].touch('k', { ttl: 9000 });
      return (await touching) ? 'new' : undefined;
    });
    expect([await text(cache, 'k'), (await cache.info('k')).expiresAt]).toEqual(['new', START + 9000]);
  });

  it('leaves the entry when the function gives nothing, throws, or gives what is no value', async () => {
    const { cache } = await openCache();
    await cache.set('k', 'old');
    const failure = new Error('mine');
    expect(await cache.update('k', () => undefined)).toBe(false);
    await expect(cache.update('k', () => Promise.reject(failure))).rejects.toBe(failure);
    await expect(cache.update('k', () => 7)).rejects.toMatchObject({ name: 'LarderError' });
    await expect(cache.update('k', 'new')).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /function/));
    expect([await cache.update('k', (old) => `${old}!`), await text(cache, 'k')]).toEqual([true, 'old!']);
  });
});

describe('touch', () => {
  it('lengthens, shortens and lifts an expiry for every instance, and changes nothing else', async () => {
    const { cache, directory, callers } = await rivals();
    setClock(0);
    await cache.set('k', bytes(300 * KiB), LABELS);
    const [before, blobs] = [await cache.info('k'), filesIn(directory, '.blob')];
    setClock(900);
    for (const [ttl, expiresAt] of [
      [5000, START + 5900],
      [Infinity, undefined],
      ['2s', START + 2900],
    ]) {
      expect([await cache.touch('k', { ttl }), await callers[1].info('k')]).toEqual([true, { ...before, expiresAt }]);
    }
    setClock(2899);
    await cache.flush();
    expect([await callers[2].has('k'), filesIn(directory, '.blob')]).toEqual([true, blobs]);
    setClock(2900);
    await cache.flush();
    expect([cache.count, filesIn(directory, '.blob')]).toEqual([0, []]);
  });

  it("gives the cache's own ttl when it is given none", async () => {
    const { cache } = await openCache({ ttl: 5000 });
    setClock(0);
    await cache.set('k', 'v');
    setClock(4000);
    expect([await cache.touch('k'), (await cache.info('k')).expiresAt]).toEqual([true, START + 9000]);
  });

  it('counts as a use', async () => {
    const { cache } = await openCache();
    for (const key of ['a', 'b', 'c']) await cache.set(key, 'v');
    await cache.touch('a');
    await cache.touch('b', { ttl: 1e9 });
    expect(await keysOf(cache)).toEqual(['c', 'a', 'b']);
  });

  it('makes no entry, and revives none', async () => {
    const { cache } = await openCache();
    setClock(0);
    await cache.set('expired', 'v', { ttl: 1000 });
    setClock(1000);
    expect([await cache.touch('absent', { ttl: 1e9 }), await cache.touch('expired', { ttl: 1e9 })]).toEqual([
      false,
      false,
    ]);
    expect(await keysOf(cache)).toEqual([]);
    await expect(cache.touch('k', { ttl: -1 })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /ttl/));
  });
});

describe('take', () => {
  it.each([0, ...SIZES])('gives %d bytes to one of the racing callers, and frees them', async (size) => {
    const { cache, directory, callers } = await rivals();
    await cache.set('k', bytes(size));
    const taken = await Promise.all(callers.map((caller) => caller.take('k')));
    expect(taken.filter(Boolean).map(digest)).toEqual([digest(bytes(size))]);
    await cache.flush();
    expect([await cache.has('k'), cache.size, filesIn(directory, '.blob')]).toEqual([false, 0, []]);
  });

  it('takes the value from before a set that is called just after it', async () => {
    const { cache } = await openCache();
    await cache.set('job', 'first');
    const [taken] = await Promise.all([cache.take('job'), cache.set('job', 'second')]);
    expect([String(taken), String(await cache.read('job'))]).toEqual(['first', 'second']);
  });

  it('gives nothing that has expired, and is no eviction', async () => {
    const { cache, evictions } = await openCache();
    setClock(0);
    await cache.set('live', 'v');
    expect([String(await cache.take('live')), evictions]).toEqual(['v', []]);
    await cache.set('expired', 'v', { ttl: 1000 });
    setClock(1000);
    expect(await cache.take('expired')).toBeUndefined();
  });
});

describe('all four', () => {
  const CALLS = {
    add: [(cache, key) => cache.add(key, 'v'), false],
    update: [(cache, key) => cache.update(key, () => 'v'), false],
    touch: [(cache, key) => cache.touch(key), false],
    take: [(cache, key) => cache.take(key), undefined],
  };

  it.each(Object.entries(CALLS))(
    '%s checks its key, is refused after close, and fails on a stub',
    async (_, [call, none]) => {
      const { cache } = await openCache();
      await expect(call(cache, 'Not a key')).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
      await cache.close();
      await expect(call(cache, 'k')).rejects.toMatchObject(withCode('ERR_CACHE_CLOSED'));
      expect(await call((await openCache({ directory: null })).cache, 'k')).toBe(none);
    },
  );

  it.each([3, 200 * KiB])('come after a set of %d bytes that was called before them', async (size) => {
    const { cache } = await openCache();
    const value = bytes(size);
    const afterSet = async (key, call) => (await Promise.all([cache.set(key, value), call(key)]))[1];
    expect(await afterSet('a', (key) => cache.add(key, 'v'))).toBe(false);
    expect(await afterSet('b', (key) => cache.touch(key, { ttl: 1e9 }))).toBe(true);
    expect(digest(await afterSet('c', (key) => cache.take(key)))).toBe(digest(value));
    await afterSet('d', (key) => cache.update(key, (old) => `${old?.length}`));
    expect([await cache.has('c'), await text(cache, 'd')]).toEqual([false, `${size}`]);
  });

  it('are waited for by close', async () => {
    const { cache, directory } = await openCache();
    for (const key of ['update', 'touch', 'take']) await cache.set(key, 'old');
    const calls = Object.entries(CALLS).map(([key, [call]]) => call(cache, key));
    await cache.close();
    expect((await Promise.all(calls)).map(String)).toEqual(['true', 'true', 'true', 'old']);
    const { cache: reopened } = await openCache({ directory });
    expect(await Promise.all(Object.keys(CALLS).map((key) => text(reopened, key)))).toEqual([
      'v',
      'v',
      'old',
      undefined,
    ]);
  });
});

describe('commit with options', () => {
  it.each(SIZES)('replaces those of the edit that it names, for %d bytes', async (size) => {
    const { cache } = await openCache();
    setClock(0);
    const commit = async (options) => {
      const edit = (await cache.edit('k', LABELS)).get().end(bytes(size));
      return (await edit.commit(options)) && cache.info('k');
    };
    expect(await commit({ metadata: 'digest' })).toMatchObject({
      metadata: 'digest',
      tags: ['t'],
      expiresAt: START + 1000,
    });
    expect(cache.size).toBe(size + '"digest"["t"]'.length);
    expect(await commit({ tags: ['u'], ttl: Infinity })).toMatchObject({
      metadata: { etag: 'a' },
      tags: ['u'],
      expiresAt: undefined,
    });
  });

  it('rejects a mistake, and keeps the old value', async () => {
    const { cache } = await openCache();
    await cache.set('k', 'old');
    const edit = (await cache.edit('k')).get().end('new');
    await expect(edit.commit({ tags: 'one' })).rejects.toMatchObject(withCode('ERR_INVALID_ARGUMENT', /tags/));
    await edit.abortUnlessCommitted();
    expect(await text(cache, 'k')).toBe('old');
  });

  it('counts late metadata towards the limit', async () => {
    const { cache, errors } = await openCache({ maxSize: 1000 });
    await cache.set('other', 'kept');
    const edit = (await cache.edit('k')).get().end(bytes(900));
    expect(await edit.commit({ metadata: 'm'.repeat(200) })).toBe(false);
    expect([await keysOf(cache), errors]).toMatchObject([['other'], [{ code: 'ERR_VALUE_TOO_LARGE' }]]);
  });
});

describe("a stream's info", () => {
  it.each(SIZES)('is that of its own version of %d bytes, whatever the range', async (size) => {
    const { cache } = await openCache();
    await cache.set('k', bytes(size), { ...LABELS, ttl: 1e9 });
    const info = await cache.info('k');
    const ranges = [undefined, { start: 10, end: 19 }, { start: size }];
    const streams = await Promise.all(ranges.map(async (range) => (await cache.get('k', range)).get()));
    await cache.set('k', 'newer', { metadata: 'other' });
    expect(streams.map((stream) => stream.info)).toEqual([info, info, info]);
    expect((await Promise.all(streams.map(contentOf))).map(({ length }) => length)).toEqual([size, 10, 0]);
  });
});
