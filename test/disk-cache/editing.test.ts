import { rmSync } from 'node:fs';
import { Readable, Writable } from 'node:stream';
import { finished, pipeline } from 'node:stream/promises';
import { describe, expect, it } from 'vitest';
import { bytes, digest, filesIn, KiB, keysOf, MiB, openCache, SIZES, text, withCode } from './support.js';

async function editing(cacheOptions, editOptions) {
  const opened = await openCache(cacheOptions);
  await opened.cache.set('k', 'old');
  return { ...opened, edit: (await opened.cache.edit('k', editOptions)).get() };
}

const write = (edit, chunk) => new Promise((resolve) => edit.write(chunk, resolve));

describe('an edit', () => {
  it.each([0, ...SIZES])('of %i bytes is published by commit, not by ending the stream', async (size) => {
    const { cache, directory, edit } = await editing();
    const other = (await openCache({ directory })).cache;
    await pipeline(Readable.from([bytes(size)]), edit);
    expect(await text(other, 'k')).toBe('old');
    expect([await edit.commit(), await edit.commit()]).toEqual([true, true]);
    await edit.abortUnlessCommitted();
    expect([await cache.read('k'), await other.read('k')].map(digest)).toEqual(Array(2).fill(digest(bytes(size))));
  });

  it('commits what is still buffered, without an end()', async () => {
    const { cache, edit } = await editing({}, { metadata: 1, tags: ['t'] });
    edit.cork();
    edit.write('n');
    edit.write('ew');
    expect([await edit.commit(), await text(cache, 'k')]).toEqual([true, 'new']);
    expect(await cache.info('k')).toMatchObject({ metadata: 1, tags: ['t'] });
  });

  it('is a Writable with back-pressure', async () => {
    const { edit } = await editing();
    expect(edit).toBeInstanceOf(Writable);
    expect(edit.write(bytes(MiB))).toBe(false);
    await new Promise((resolve) => edit.once('drain', resolve));
  });

  it.each([
    ['abort', (edit) => edit.abort()],
    ['abortUnlessCommitted', (edit) => edit.abortUnlessCommitted()],
    ['await using', (edit) => edit[Symbol.asyncDispose]()],
    ['destroy', (edit) => edit.destroy()],
    ['a failing source', (edit) => pipeline(Readable.from(failing()), edit).catch(() => {})],
  ])('keeps the previous value after %s, and frees the key and the disk', async (_, end) => {
    const { cache, directory, edit } = await editing();
    await write(edit, bytes(MiB));
    await end(edit);
    expect(await text(cache, 'k')).toBe('old');
    expect((await cache.edit('k')).isPresent()).toBe(true);
    expect([await edit.commit(), filesIn(directory, '.blob')]).toEqual([false, []]);
    await edit.abortUnlessCommitted();
  });

  it('does not commit a stream that was written to after its end', async () => {
    const { cache, edit } = await editing();
    edit.on('error', () => {});
    edit.end('a');
    edit.write('b');
    expect([await edit.commit(), await text(cache, 'k')]).toEqual([false, 'old']);
  });

  it('is silent on a disk error, fails its commit, and discards the stale value', async () => {
    const { cache, directory, edit, errors } = await editing();
    await write(edit, bytes(MiB));
    rmSync(filesIn(directory, '.blob')[0]);
    await pipeline(Readable.from([bytes(MiB), bytes(MiB)]), edit);
    expect([await edit.commit(), await cache.has('k')]).toEqual([false, false]);
    expect(errors).toMatchObject([{ code: 'ERR_DISK', cause: { code: 'ENOENT' } }]);
  });

  it('larger than maxSize ends the same way, stops using disk, and evicts nothing', async () => {
    const { cache, directory, edit, errors, evictions } = await editing({ maxSize: MiB });
    await cache.set('other', 'v');
    await write(edit, bytes(600 * KiB));
    expect(filesIn(directory, '.blob')).toHaveLength(1);
    await write(edit, bytes(600 * KiB));
    expect(filesIn(directory, '.blob')).toEqual([]);
    await finished(edit.end(bytes(MiB)));
    expect([await edit.commit(), await keysOf(cache), evictions]).toEqual([false, ['other'], []]);
    expect(errors).toMatchObject([{ code: 'ERR_VALUE_TOO_LARGE' }]);
  });

  it('conflicts with a second edit on its instance, but not with set', async () => {
    const { cache, edit } = await editing();
    await expect(cache.edit('k')).rejects.toMatchObject(withCode('ERR_CONCURRENT_EDIT'));
    expect(await cache.set('k', 'set')).toBe(true);
    expect([await edit.end('edit').commit(), await text(cache, 'k')]).toEqual([true, 'edit']);
  });

  it("races another instance's edit, and the last commit wins whole", async () => {
    const { cache, directory, edit } = await editing();
    const rival = (await (await openCache({ directory })).cache.edit('k')).get();
    await Promise.all([write(edit, bytes(MiB, 1)), write(rival, bytes(2 * MiB, 2))]);
    expect([await rival.commit(), await edit.commit()]).toEqual([true, true]);
    expect(digest(await cache.read('k'))).toBe(digest(bytes(MiB, 1)));
  });

  it.each([false, true])('with keepReadable %s decides whether its instance sees the key', async (keepReadable) => {
    const { cache } = await editing({}, { keepReadable });
    const found = [(await cache.get('k')).isPresent(), (await cache.read('k')) !== undefined, await cache.has('k')];
    expect(found).toEqual(Array(3).fill(keepReadable));
  });

  it.each([
    ['remove', (cache) => cache.remove('k'), undefined],
    ['clear', (cache) => cache.clear(), undefined],
    ['clear by prefix', (cache) => cache.clear({ prefix: 'k' }), undefined],
    ['close', (cache) => cache.close(), 'old'],
  ])('is voided by %s', async (_, call, left) => {
    const { cache, directory, edit } = await editing();
    await write(edit, bytes(MiB));
    await call(cache);
    await write(edit, bytes(MiB));
    expect([await edit.commit(), filesIn(directory, '.blob')]).toEqual([false, []]);
    expect(await text((await openCache({ directory })).cache, 'k')).toBe(left);
  });

  it("survives a clear of other keys, and another instance's clear and repair", async () => {
    const { cache, directory, edit } = await editing();
    await write(edit, bytes(MiB));
    await cache.clear({ prefix: 'other' });
    const other = (await openCache({ directory })).cache;
    await other.clear();
    expect((await other.verify({ repair: true })).orphans).toEqual([]);
    expect([await edit.commit(), digest(await other.read('k'))]).toEqual([true, digest(bytes(MiB))]);
  });
});

async function* failing() {
  yield 'part';
  throw new Error('connection reset');
}
