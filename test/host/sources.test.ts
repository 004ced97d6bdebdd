import { once } from 'node:events';
import { createReadStream, writeFileSync } from 'node:fs';
import { createServer, get } from 'node:http';
import { join } from 'node:path';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { finished, pipeline } from 'node:stream/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { chunksOf } from '../../packages/disk-cache/dist/cache/stream-chunks.js';
import { bytes, digest } from '../disk-cache/support.js';
import { temporaryFolder } from '../support/temporary-folder.js';
import { CACHES } from './support/caches.js';

const VALUE = bytes(500_000);
const WHOLE = digest(VALUE);
const chunks = () => Array.from({ length: 10 }, (_, i) => VALUE.subarray(i * 50_000, (i + 1) * 50_000));

const NODE_STREAMS = {
  'a file': () => {
    const path = join(temporaryFolder(), 'file');
    writeFileSync(path, VALUE);
    return createReadStream(path);
  },
  'a stream that holds all already': () => new PassThrough({ highWaterMark: 1e6 }).end(VALUE),
  'a stream of an array': () => Readable.from(chunks()),
  'a response': async () => {
    const server = createServer((_, response) => response.end(VALUE)).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    return (await once(get({ host: '127.0.0.1', port: server.address().port, agent: false }), 'response'))[0];
  },
};

const webStream = () => ReadableStream.from(chunks());

/** Takes one chunk in each turn of the event loop. */
function slowClient() {
  const received = [];
  const client = new Writable({ write: (chunk, _, done) => received.push(chunk) && setImmediate(done) });
  return { client, content: finished(client).then(() => digest(Buffer.concat(received))) };
}

describe.each(CACHES)('$name', ({ open, refusal }) => {
  const after = (make, use) => async () => {
    const source = make();
    await use(source);
    return source;
  };
  const file = NODE_STREAMS['a file'];

  test.each([
    ['read to its end', after(file, buffer)],
    ['read in part', after(file, (source) => once(source, 'readable').then(() => source.read(10)))],
    ['piped a moment ago', after(file, (source) => once(source.pipe(new PassThrough()), 'readable'))],
    ['empty and ended', after(() => Readable.from([]), buffer)],
    ['a web stream read to its end', after(webStream, buffer)],
    ['a web stream read in part', after(webStream, (source) => source.values({ preventCancel: true }).next())],
    ['a web stream with a reader', after(webStream, (source) => source.getReader())],
    ['a cancelled web stream', after(webStream, (source) => source.cancel())],
    [
      'a web stream read and released',
      after(webStream, async (source) => {
        for await (const _ of source.values({ preventCancel: true })) break;
      }),
    ],
  ])('refuses a source that is %s, and keeps the old value', async (_, make) => {
    const cache = await open();
    await cache.put('k', Buffer.from('old'));
    await expect(cache.put('k', await make())).rejects.toMatchObject({
      code: refusal,
      message: expect.stringMatching(/already (been )?read/),
    });
    expect(String(await cache.get('k'))).toBe('old');
  });

  test('refuses a generator that it has read before', async () => {
    const cache = await open();
    const source = (async function* () {
      yield VALUE;
    })();
    await cache.put('k', source);
    await expect(cache.put('k', source)).rejects.toMatchObject({ code: refusal });
    expect(digest(await cache.get('k'))).toBe(WHOLE);
  });

  test('leaves a refused stream to its reader', async () => {
    const [cache, source, { client, content }] = [await open(), file(), slowClient()];
    source.pipe(client);
    await once(source, 'data');
    await expect(cache.put('k', source)).rejects.toMatchObject({ code: refusal });
    expect(await content).toBe(WHOLE);
  });

  test.each(['before', 'during'])('stores nothing of a stream destroyed %s the call', async (when) => {
    const [cache, source] = [await open(), new PassThrough()];
    source.write('a part');
    if (when === 'before') source.destroy();
    const storing = cache.put('k', source);
    source.once('data', () => source.destroy());
    await expect(storing).rejects.toThrow();
    expect(await cache.get('k')).toBeUndefined();
  });

  describe.each(Object.entries(NODE_STREAMS))('%s', (_, make) => {
    test.each([
      ['is piped next', (put, source, client) => [put(), source.pipe(client)]],
      ['was just piped', (put, source, client) => [source.pipe(client), put()]],
      ['is iterated next', (put, source, client) => [put(), pipeline(source[Symbol.asyncIterator](), client)]],
    ])('gives both all the bytes if it %s', async (_, start) => {
      const [cache, source, { client, content }] = [await open(), await make(), slowClient()];
      expect(await Promise.all(start(() => cache.put('k', source), source, client))).toContain(true);
      expect([digest(await cache.get('k')), await content]).toEqual([WHOLE, WHOLE]);
    });

    test('reaches its client whole though it is too large to keep', async () => {
      const [cache, source, { client, content }] = [await open({ maxSize: 1000 }), await make(), slowClient()];
      const storing = cache.put('k', source);
      source.pipe(client);
      expect([await storing, await content]).toEqual([false, WHOLE]);
    });
  });

  test('stores one stream whole under two keys', async () => {
    const [cache, source] = [await open(), file()];
    await Promise.all([cache.put('a', source), cache.put('b', source)]);
    expect([digest(await cache.get('a')), digest(await cache.get('b'))]).toEqual([WHOLE, WHOLE]);
  });

  test.each([
    ['stalls', () => {}],
    ['leaves', (client) => client.destroy()],
  ])('stores the whole stream though its client %s', async (_, behave) => {
    const [cache, source] = [await open(), file()];
    const storing = cache.put('k', source);
    const client = source.pipe(new Writable({ write: () => behave(client) }));
    expect([await storing, digest(await cache.get('k'))]).toEqual([true, WHOLE]);
  });

  test('destroys an endless stream that nobody else reads', async () => {
    const source = new Readable({ read: () => source.push(VALUE) });
    expect([await (await open({ maxSize: 1000 })).put('k', source), source.destroyed]).toEqual([false, true]);
  });
});

test.each([
  ['reading begins late', (chunks) => buffer(chunks).then(digest), WHOLE],
  ['it is given up unread', (chunks) => chunks.return().then(({ done }) => done), true],
])('a piped stream loses nothing if %s', async (_, use, expected) => {
  const [source, { client, content }] = [Readable.from(chunks()), slowClient()];
  source.pipe(client);
  const taken = chunksOf(source);
  await new Promise(setImmediate);
  expect([await use(taken), await content]).toEqual([expected, WHOLE]);
});
