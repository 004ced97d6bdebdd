import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DiskLruCache } from '@larder/disk-cache';
import { CompositeCache, MemoryCache, memoize, ValueCache } from '@larder/disk-cache/layers';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { collect, deferred, openDisk, openSecure, stopClock, withCode } from './support/caches.js';

const HOUR = 3_600_000;
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

/** Memoizes `fn`, in a new disk cache unless the options give a place, and records its calls and errors. */
async function recorded(fn, options = {}) {
  const place = 'directory' in options || 'cache' in options ? {} : { cache: await openDisk({ onError() {} }) };
  const [calls, errors] = [[], []];
  const counted = (...args) => {
    calls.push(args);
    return fn(...args);
  };
  const ask = memoize(counted, { namespace: 'ask', onError: (error) => errors.push(error), ...place, ...options });
  return { ask, calls, errors, ...place };
}

function watchWarnings() {
  const spy = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.map(([message]) => message);
}

describe.each([
  ['a DiskLruCache', () => openDisk()],
  ['a ValueCache of JSON', async () => new ValueCache(await openDisk(), { codec: 'json' })],
  ['a MemoryCache', () => new MemoryCache()],
  ['a SecureCache', () => openSecure()],
  ['memory over disk', async () => new CompositeCache([new MemoryCache(), new ValueCache(await openDisk())])],
])('in %s', (_name, open) => {
  it('calls once, and gives each caller a result of its own', async () => {
    const constant = { list: [1] };
    const { ask, calls } = await recorded(() => constant, { cache: await open() });
    const spoil = async () => {
      const result = await ask('a');
      expect(result).toEqual({ list: [1] });
      result.list.push(2);
    };
    await Promise.all(times(5, spoil));
    await spoil();
    await spoil();
    expect([calls.length, constant]).toEqual([1, { list: [1] }]);
  });

  it('keeps undefined, and what could be mistaken for it', async () => {
    const results = [undefined, null, '', 0, false, '\0larder:undefined', '\0larder:undefined!'];
    const { ask, calls } = await recorded((index) => results[index], { cache: await open() });
    for (const _round of [1, 2]) expect(await Promise.all(results.map((_, index) => ask(index)))).toEqual(results);
    expect(calls).toHaveLength(results.length);
  });

  it('keeps namespaces and versions apart, and clears one namespace', async () => {
    const cache = await open();
    let count = 0;
    const all = [{}, { version: 1 }, { version: '2' }, { namespace: 'ask2' }].map((options) =>
      memoize(() => ++count, { cache, namespace: 'ask', ...options }),
    );
    const askAll = async () => [await all[0]('a'), await all[1]('a'), await all[2]('a'), await all[3]('a')];
    expect([await askAll(), await askAll()]).toEqual(times(2, () => [1, 2, 3, 4]));
    await all[1].clear();
    expect(await askAll()).toEqual([5, 6, 7, 4]);
  });

  it('refreshes and removes', async () => {
    let count = 0;
    const { ask } = await recorded(() => ++count, { cache: await open() });
    expect([await ask('a', 1), await ask.refresh('a', 1), await ask('a', 1)]).toEqual([1, 2, 2]);
    expect([await ask.remove('a', 1), await ask.remove('a', 1), await ask('a', 1)]).toEqual([true, false, 3]);
  });
});

describe('keys', () => {
  it('tells every list of arguments from the others', async () => {
    const lists = [[], [undefined], [''], ['a'], [['a']], ['a', 'b'], [['a', 'b']], ['args:["a"]'], ['args:[]']];
    lists.push([1], ['1'], [1, undefined], [{}], [{ limit: undefined }], ['args:v1:a'], ['x'.repeat(5000)]);
    const { ask, calls, cache } = await recorded((...args) => args);
    await memoize(() => 'another version', { cache, namespace: 'ask', version: 1 })('a');
    for (const list of [...lists, ...lists]) expect(await ask(...list)).toStrictEqual(list);
    expect(calls).toHaveLength(lists.length);
  });

  it('rejects an argument that has no key, unless key() makes one', async () => {
    const { ask, calls } = await recorded(() => 1);
    await expect(ask('a', { log() {} })).rejects.toMatchObject({ message: expect.stringContaining('[1].log') });
    expect(calls).toEqual([]);

    const keyed = await recorded((id, { log }) => log(id), { key: (id) => `user ${id}` });
    expect([await keyed.ask(7, { log: String }), await keyed.ask(7, {})]).toEqual(['7', '7']);
    expect(await collect(new ValueCache(keyed.cache, { namespace: 'ask' }).keys())).toEqual(['user 7']);
    await expect((await recorded(() => 1, { key: () => 7 })).ask()).rejects.toMatchObject(withCode('ERR_INVALID_KEY'));
  });

  it('calls with the arguments as they were, though the caller goes on to change them', async () => {
    const { ask, calls } = await recorded(({ page, seen, bytes }) => [page, [...seen], bytes[0]]);
    const query = { page: 0, seen: new Set(), bytes: Buffer.of(0) };
    const results = [1, 2].map((page) => {
      query.page = query.bytes[0] = page;
      query.seen.add(page);
      return ask(query);
    });
    expect(await Promise.all(results)).toEqual([
      [1, [1], 1],
      [2, [1, 2], 2],
    ]);
    expect(await ask({ page: 1, seen: new Set([1]), bytes: Buffer.of(1) })).toEqual([1, [1], 1]);
    expect(calls.map(([given]) => given === query)).toEqual([false, true]);
  });

  it('shares and stores nothing under a key of your own that the arguments have left', async () => {
    const { ask, errors } = await recorded(({ page }) => page, { key: ({ page }) => String(page) });
    const query = { page: 1 };
    const [changed, unchanged] = [ask(query), ask({ page: 1 })];
    query.page = 2;
    expect([await changed, await unchanged, await ask({ page: 1 })]).toEqual([2, 1, 1]);
    expect(errors).toMatchObject([{ message: expect.stringContaining('arguments were changed') }]);
  });
});

describe('a result that cannot be stored', () => {
  class Point {
    x = 3;
    double() {
      return this.x * 2;
    }
  }

  it.each([
    ['a function', () => ({ get: () => 6 }), (result) => result.get()],
    ['a Response', () => new Response('6'), (result) => result.json()],
    ['an instance with methods', () => [new Point()], ([point]) => point.double()],
  ])('is returned whole to each caller, and reported: %s', async (_name, make, use) => {
    const { ask, errors, cache } = await recorded(make);
    const results = await Promise.all([ask(), ask()]);
    expect([await use(results[0]), await use(results[1]), results[0] === results[1]]).toEqual([6, 6, false]);
    expect([errors, cache.count]).toMatchObject([[withCode('ERR_INVALID_VALUE')], 0]);
  });

  it('is returned if it is too large, and only its own function is told', async () => {
    const place = { directory: temporaryFolder(), maxSize: '1KB' };
    const other = await recorded(() => 1, { ...place, namespace: 'other' });
    const { ask, errors } = await recorded(() => 'x'.repeat(2000), place);
    expect(await ask()).toHaveLength(2000);
    expect([errors, other.errors]).toMatchObject([[withCode('ERR_VALUE_TOO_LARGE')], []]);
  });

  it('is returned if the directory is unusable, unless strict is set', async () => {
    const folder = temporaryFolder();
    writeFileSync(join(folder, 'file'), '');
    const { ask, errors } = await recorded(() => 1, { directory: join(folder, 'file', 'a') });
    expect(await ask()).toBe(1);
    expect(errors).toMatchObject([withCode('ERR_UNUSABLE_DIRECTORY'), withCode('ERR_LEVEL_FAILED')]);
    const strict = await recorded(() => 1, { directory: join(folder, 'file', 'b'), strict: true });
    await expect(strict.ask()).rejects.toMatchObject(withCode('ERR_UNUSABLE_DIRECTORY'));
  });

  it('takes the place of the result before it', async () => {
    const results = [1, () => {}, 3];
    const { ask } = await recorded(() => results.shift());
    await ask();
    await ask.refresh();
    expect(await ask()).toBe(3);
  });

  it('gives a warning where there is no onError', async () => {
    const warnings = watchWarnings();
    const ask = memoize(() => Symbol.iterator, { cache: await openDisk(), namespace: 'symbols' });
    expect([await ask(), await ask()]).toEqual([Symbol.iterator, Symbol.iterator]);
    expect(warnings()).toEqual([expect.stringContaining('"symbols" was returned but not stored')]);
  });
});

describe("the loader's options", () => {
  it('expires by a time, or by a function of the result and the arguments', async () => {
    const advance = stopClock();
    const fixed = await recorded(() => 1, { ttl: '1h' });
    const varying = await recorded(() => ({ unit: 'h' }), { ttl: ({ unit }, [count]) => `${count}${unit}` });
    for (const step of [0, HOUR - 1, 1]) {
      advance(step);
      await Promise.all([fixed.ask(), varying.ask(1), varying.ask(2)]);
    }
    expect([fixed.calls.length, varying.calls.flat().sort()]).toEqual([2, [1, 1, 2]]);
  });

  it('retries, keeps no failure, and serves a stale result in its place', async () => {
    const advance = stopClock();
    const outcomes = [new Error('1'), new Error('2'), new Error('3'), 'good', new Error('5'), new Error('6')];
    const failed = [];
    const next = () => {
      if (outcomes[0] instanceof Error) throw outcomes.shift();
      return outcomes.shift();
    };
    const retry = { retries: 1, delay: 0, onFailedAttempt: ({ arg }) => failed.push(arg) };
    const { ask } = await recorded(next, { ttl: '1h', staleFor: '1d', retry });
    await expect(ask('a', 1)).rejects.toThrow('2');
    expect(await ask('a', 1)).toBe('good');
    advance(HOUR);
    expect([await ask('a', 1), outcomes, failed]).toEqual(['good', [], times(5, () => ['a', 1])]);
  });

  it('stores only what shouldCache accepts, and is silent about the rest', async () => {
    const shouldCache = (result, [word]) => result === undefined && word === 'nothing';
    const { ask, calls, errors } = await recorded((word) => (word === 'nothing' ? undefined : String), { shouldCache });
    for (const word of ['nothing', 'code', 'nothing', 'code']) await ask(word);
    expect([calls.flat(), errors]).toEqual([['nothing', 'code', 'code'], []]);
  });

  it("never calls the function with 'cache-only'", async () => {
    const { ask, calls } = await recorded(() => 1, { strategy: 'cache-only' });
    await expect(ask()).rejects.toMatchObject(withCode('ERR_ABSENT'));
    expect(calls).toEqual([]);
  });
});

it.each(['remove', 'clear'])('%s keeps a call under way from being joined or stored', async (method) => {
  const old = deferred();
  const results = [old.promise, 'new'];
  const { ask, calls } = await recorded(() => results.shift());
  const slow = ask();
  await vi.waitUntil(() => calls.length === 1, { timeout: 30_000, interval: 5 });
  await ask[method]();
  expect(await ask()).toBe('new');
  old.resolve('old');
  expect([await slow, await ask()]).toEqual(['old', 'new']);
});

describe('a directory', () => {
  it('is opened at first use, once, with the settings of all its functions', async () => {
    const open = vi.spyOn(DiskLruCache, 'open');
    onTestFinished(() => open.mockRestore());
    const directory = join(temporaryFolder(), 'cache');
    const first = memoize(() => 1, { directory, namespace: 'first', ttl: '1h', policy: 'scan-resistant' });
    const second = memoize(() => 2, { directory: `${directory}/.`, namespace: 'second', maxSize: '1GB', mode: 0o750 });
    expect(existsSync(directory)).toBe(false);
    expect(await Promise.all([first(), second()])).toEqual([1, 2]);
    expect(open.mock.calls).toEqual([
      [{ directory, policy: 'scan-resistant', maxSize: '1GB', mode: 0o750, onError: expect.any(Function) }],
    ]);

    await memoize(() => 3, { directory, namespace: 'late', maxFileCount: 5 })();
    const disk = await open.mock.results[0].value;
    expect([disk.maxFileCount, disk.count]).toEqual([5, 3]);
    await disk.close();
  });

  it('warns of a setting that it cannot take, and of an unknown one', () => {
    const warnings = watchWarnings();
    const directory = temporaryFolder();
    for (const maxSize of [1000, '1KB', 2000, 3000])
      memoize(() => 1, { directory, namespace: `up to ${maxSize}`, maxSize });
    memoize(() => 1, { directory, namespace: 'misspelt', stalefor: 1 });
    expect(warnings()).toEqual([
      expect.stringContaining('maxSize given to memoize for "up to 2000" is ignored'),
      expect.stringMatching(/"stalefor" of memoize.*"staleFor"/),
    ]);
  });
});

it("has the function's name and length", () => {
  const ask = memoize(function add(_a, _b) {}, { cache: new MemoryCache(), namespace: 'add' });
  expect([ask.name, ask.length]).toEqual(['add', 2]);
});

it('refuses bad options at once', () => {
  const invalid = expect.objectContaining(withCode('ERR_INVALID_ARGUMENT'));
  const good = { cache: new MemoryCache(), namespace: 'a' };
  expect(() => memoize(good, () => {})).toThrow(invalid);
  expect(() => memoize(() => {})).toThrow(invalid);
  for (const options of [
    ...[{ namespace: undefined }, { namespace: '' }, { cache: undefined }, { cache: new Map() }, { directory: 'a' }],
    ...[{ maxSize: 1 }, { version: {} }, { key: 'a' }, { ttl: 'soon' }, { staleFor: 1 }, { strategy: 'fast' }],
    ...[{ retry: 'often' }, { shouldCache: true }, { onError: 1 }],
  ]) {
    expect(() => memoize(() => {}, { ...good, ...options })).toThrow(invalid);
  }
});
