import { createReadStream, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { pathToFileURL } from 'node:url';
import { FifoCache, FifoCacheError } from '@larder/fifo-cache';
import { describe, expect, test, vi } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { bytes, fill, namesIn, openCache, temporaryFiles, textOf } from './support/real.js';

async function* generate(...chunks: unknown[]) {
  for (const chunk of chunks) {
    if (chunk instanceof Error) throw chunk;
    yield chunk as string;
  }
}

function fileHolding(content: string | Buffer) {
  const path = join(temporaryFolder(), 'source');
  writeFileSync(path, content);
  return pathToFileURL(path);
}

describe('sources', () => {
  test.each([
    ['a Node stream', () => createReadStream(fileHolding('héllo'))],
    ['a web stream', () => new Blob(['hé', 'llo']).stream()],
    ['an async iterable', () => generate('hé', Buffer.from('llo'))],
    ['a view of bytes', () => new TextEncoder().encode('--héllo').subarray(2)],
    ['an ArrayBuffer', () => new TextEncoder().encode('héllo').buffer],
    ['a file URL', () => fileHolding('héllo')],
  ])('%s becomes a real file', async (_, source) => {
    const { cache } = await openCache();
    const path = await cache.cache(source(), 'Invoice 2024.pdf', 6);
    expect(readFileSync(path, 'utf8')).toBe('héllo');
    expect(await cache.retrieve('Invoice 2024.pdf')).toBe(path);
    expect(await cache.list()).toEqual([{ name: 'Invoice 2024.pdf', path, size: 6 }]);
  });

  test('an empty source becomes an empty file', async () => {
    const { cache } = await openCache();
    expect(statSync(await cache.cache(Readable.from([]), 'empty', 0)).size).toBe(0);
  });

  test('a cached file can be the source of its own replacement', async () => {
    const { cache } = await openCache({ maxSize: 200_000 });
    const path = await cache.cache(bytes(200_000, 'abc'), 'a');
    await cache.cache(pathToFileURL(path), 'a');
    expect(readFileSync(path).equals(bytes(200_000, 'abc'))).toBe(true);
  });

  test('stalled sources hold up nobody, and their files do not show', async () => {
    const { cache } = await openCache();
    const stalled = Array.from({ length: 20 }, () => new PassThrough());
    const writes = stalled.map((stream, index) => cache.cache(stream, `slow ${index}`));
    for (const stream of stalled) stream.write('half');
    await cache.cache(bytes(1), 'quick');
    expect([await namesIn(cache), await cache.retrieve('slow 0')]).toEqual([['quick'], undefined]);
    for (const stream of stalled) stream.end(' done');
    await Promise.all(writes);
    expect(await textOf(cache, 'slow 0')).toBe('half done');
  });
});

describe('a failed write evicts nothing and keeps the previous file', () => {
  async function usedUp<T extends AsyncIterable<unknown>>(stream: T) {
    for await (const _ of stream);
    return stream;
  }
  async function* endless() {
    for (;;) yield 'more';
  }

  test.each([
    ['a source that fails', () => generate('12345678', new Error('reset')), undefined, 'ERR_SOURCE_FAILED'],
    ['a stream that fails before it is read', () => new PassThrough().destroy(new Error('no')), 8, 'ERR_SOURCE_FAILED'],
    ['a stream that closes early', () => new PassThrough().destroy(), undefined, 'ERR_SOURCE_FAILED'],
    ['a used-up Node stream', () => usedUp(Readable.from(['x'])), undefined, 'ERR_SOURCE_FAILED'],
    ['a used-up web stream', () => usedUp(new Blob(['x']).stream()), undefined, 'ERR_SOURCE_FAILED'],
    ['a missing file', () => pathToFileURL(join(temporaryFolder(), 'none')), undefined, 'ERR_SOURCE_FAILED'],
    ['a chunk that is no bytes', () => generate({}), undefined, 'ERR_SOURCE_FAILED'],
    ['bytes over the limit', () => bytes(11), undefined, 'ERR_FILE_TOO_LARGE'],
    ['an endless source', endless, undefined, 'ERR_FILE_TOO_LARGE'],
    ['a declared size over the limit', () => new PassThrough(), 11, 'ERR_FILE_TOO_LARGE'],
    ['fewer bytes than declared', () => generate('1234567'), 8, 'ERR_SIZE_MISMATCH'],
    ['more bytes than declared', () => bytes(9), 8, 'ERR_SIZE_MISMATCH'],
    ['a string for a source', () => 'text', undefined, 'ERR_INVALID_ARGUMENT'],
    ['null for a source', () => null, undefined, 'ERR_INVALID_ARGUMENT'],
    ['a URL that is no file', () => new URL('data:,x'), undefined, 'ERR_INVALID_ARGUMENT'],
    ['a size that is no number', () => bytes(1), Number.NaN, 'ERR_INVALID_ARGUMENT'],
  ])('%s', async (_, source, size, code) => {
    const { cache, state } = await openCache({ maxSize: 10 });
    await fill(cache, { a: 5, b: 5 });
    const made = source();
    const error = await cache.cache((made instanceof Promise ? await made : made) as never, 'b', size).catch((e) => e);
    expect(error).toBeInstanceOf(FifoCacheError);
    expect(error.code).toBe(code);
    expect([await namesIn(cache), await textOf(cache, 'b'), temporaryFiles(state)]).toEqual([['a', 'b'], 'xxxxx', []]);
  });

  test("the source's own error is the cause", async () => {
    const { cache } = await openCache();
    const cause = Object.assign(new Error('the other disk is full'), { code: 'ENOSPC' });
    await expect(cache.cache(generate(cause), 'a')).rejects.toMatchObject({ code: 'ERR_SOURCE_FAILED', cause });
  });

  test('a refused stream is released, unless the call itself was mistaken', async () => {
    const { cache } = await openCache({ maxSize: 10 });
    const [node, cancel] = [new PassThrough(), vi.fn()];
    await expect(cache.cache(node, '')).rejects.toMatchObject({ code: 'ERR_INVALID_NAME' });
    expect(node.destroyed).toBe(false);
    await expect(cache.cache(node, 'a', 11)).rejects.toThrow('Raise maxSize');
    await expect(cache.cache(new ReadableStream({ cancel }), 'a', 11)).rejects.toThrow('Raise maxSize');
    expect([node.destroyed, cancel.mock.calls.length]).toEqual([true, 1]);
  });
});

describe('names', () => {
  test('names as people have them stay distinct, inside the folder, and portable', async () => {
    const names = [
      ...['a b.pdf', 'a_b.pdf', 'A.pdf', 'a.pdf', 'a.PDF', 'caf\u00e9.pdf', 'cafe\u0301.pdf', '🧾.pdf', '請求書.pdf'],
      ...[
        'CON',
        'nul.txt',
        'a/b',
        'a\\b',
        '../x',
        '../../x',
        '/x',
        '.',
        '..',
        ' ',
        'a.',
        '-rf',
        'a\0b',
        'a\nb',
        'C:x.p:df',
      ],
      ...['\ud800', '\ud801', '\ufffd', 'CACHEDIR.TAG', '.larder-fifo-1', '__proto__', `a.${'書'.repeat(32)}`],
      ...[`${'n'.repeat(999)}1`, `${'n'.repeat(999)}2`, `${'n'.repeat(99)}.tar.${'書'.repeat(32)}`, '😀'.repeat(4096)],
    ];
    const { cache, directory, folder } = await openCache();
    const paths = [];
    for (const [index, name] of names.entries()) paths.push(await cache.cache(Buffer.from(`${index}`), name));
    await cache.close();

    const { cache: reopened } = await openCache({ directory });
    await reopened.setSize(1000);
    expect(await namesIn(reopened)).toEqual(names);
    for (const [index, name] of names.entries()) expect(await textOf(reopened, name)).toBe(`${index}`);
    expect(new Set(paths.map((path) => path.toLowerCase().normalize())).size).toBe(names.length);
    expect(new Set(paths.map(dirname))).toEqual(new Set([folder]));
    for (const path of paths) expect(basename(path)).toMatch(/^\w[\w-]{40,}(\.[\w.書-]+)?$/);
    expect(readdirSync(directory)).toEqual(['managed']);
  });

  test('the path keeps the extension and a hint of the name', async () => {
    const { cache } = await openCache();
    const pathOf = (name: string) => cache.cache(bytes(1), name);
    expect(basename(await pathOf('Résumé 2024.PDF'))).toMatch(/^Resume-2024-[0-9a-f]{40}\.PDF$/);
    expect(await pathOf('backup.tar.gz')).toMatch(/\.tar\.gz$/);
    expect(extname(await pathOf(`${'n'.repeat(995)}.docx`))).toBe('.docx');
    expect(extname(await pathOf('main.c++'))).toBe('.c++');
    expect(extname(await pathOf('v1.2/notes'))).toBe('');
  });

  test.each([[''], ['n'.repeat(8193)], [7], [undefined]])('a bad name is refused (%#)', async (name) => {
    const { cache } = await openCache();
    const bad = name as string;
    for (const call of [() => cache.cache(bytes(1), bad), () => cache.retrieve(bad), () => cache.remove(bad)]) {
      await expect(call()).rejects.toMatchObject({ code: 'ERR_INVALID_NAME' });
    }
  });
});

describe('closing', () => {
  test('finishes calls in progress, refuses later ones, and can be repeated', async () => {
    const { cache, directory } = await openCache();
    const writing = cache.cache(bytes(3), 'a');
    await Promise.all([cache[Symbol.asyncDispose](), cache.close()]);
    expect(await textOf((await openCache({ directory })).cache, 'a')).toBe('xxx');
    await writing;
    const calls = [cache.cache(bytes(1), 'b'), cache.retrieve('a'), cache.remove('a'), cache.list(), cache.clear()];
    const results = await Promise.allSettled([...calls, cache.setSize(1), cache.setSubdirectory('other')]);
    expect(results).toMatchObject(Array(7).fill({ reason: { code: 'ERR_CACHE_CLOSED' } }));
  });

  test('happens at the end of an `await using` block', async () => {
    let escaped: FifoCache;
    {
      await using cache = await FifoCache.open({ directory: temporaryFolder() });
      escaped = cache;
    }
    await expect(escaped.list()).rejects.toMatchObject({ code: 'ERR_CACHE_CLOSED' });
  });
});
