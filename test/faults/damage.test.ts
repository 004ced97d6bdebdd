import { readFileSync, rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import {
  allocatedBytes,
  alter,
  filesIn,
  LARGE,
  numbered,
  openCache,
  readable,
  SMALL,
  store,
} from './support/folder.js';

const KEYS = [...numbered('small', 200), ...numbered('large', 3)];
const GARBAGE = Buffer.from('\xff\xfe\x01 garbage', 'latin1');
const LATER = numbered('later', 20);

async function filledCache() {
  const directory = temporaryFolder();
  const { cache, errors } = await openCache(directory);
  await store(cache, KEYS.slice(0, 200));
  await store(cache, KEYS.slice(200), LARGE);
  return { directory, cache, errors, journal: filesIn(directory, '.journal')[0] };
}

function flipMiddleByte(path: string) {
  alter(path, (bytes) => {
    bytes[bytes.length >> 1] ^= 0x10;
  });
}

describe.for(['closed', 'open'])('while the cache is %s', (state) => {
  /** Damages the journal, writes more, and gives the earlier keys that a later process finds. */
  async function survivorsOf(damage: (journal: string) => void) {
    const { directory, cache } = await filledCache();
    if (state === 'closed') await cache.close();
    damage(filesIn(directory, '.journal')[0]);
    const writer = state === 'closed' ? (await openCache(directory)).cache : cache;
    expect(await store(writer, LATER)).toEqual(LATER);
    // Opened before the writer closes, so that nothing rests on a last tidying.
    const { cache: reopened } = await openCache(directory);
    expect(await readable(reopened, LATER)).toEqual(LATER);
    const survivors = await readable(reopened, KEYS);
    await writer.close();
    await reopened.flush();
    expect(await reopened.verify()).toMatchObject({ damaged: [], orphans: [] });
    return { survivors, allocated: allocatedBytes(directory) };
  }

  test("cutting the journal's last 5 bytes costs no entry", async () => {
    const { survivors } = await survivorsOf((journal) => truncateSync(journal, statSync(journal).size - 5));
    expect(survivors).toEqual(KEYS);
  });

  test('a flipped byte in mid-journal costs no entry', async () => {
    expect((await survivorsOf(flipMiddleByte)).survivors).toEqual(KEYS);
  });

  test.for([
    ['garbage', (journal: string) => writeFileSync(journal, Buffer.alloc(5000, GARBAGE))],
    ['emptied', (journal: string) => truncateSync(journal)],
    ['gone', (journal: string) => rmSync(journal)],
  ] as const)('with a journal that is %s, the cache works and frees the orphaned space', async ([, damage]) => {
    const { survivors, allocated } = await survivorsOf(damage);
    expect(survivors).toEqual([]);
    expect(allocated).toBeLessThan(LARGE);
  });
});

describe.for(['flush', 'close'] as const)('%s notices a journal that was overwritten in place', (call) => {
  test.for([
    ['all of it', (bytes: Buffer) => bytes.fill(GARBAGE)],
    ['its middle', (bytes: Buffer) => bytes.fill(0, bytes.length >> 2, bytes.length >> 1)],
  ] as const)('%s, and no later write or removal is lost', async ([, overwrite]) => {
    const { directory, cache, journal, errors } = await filledCache();
    alter(journal, overwrite);
    expect(await store(cache, LATER)).toEqual(LATER);
    await cache.remove('small3');
    await cache[call]();
    expect(errors).toContain('ERR_DAMAGED');

    const { cache: reopened } = await openCache(directory);
    expect(await readable(reopened, ['small3', ...LATER])).toEqual(LATER);
    await reopened.flush();
    expect(await reopened.verify()).toMatchObject({ damaged: [], orphans: [] });
  });
});

test('when another instance opens a journal that was overwritten in place, both go on working', async () => {
  const { directory, cache, journal } = await filledCache();
  alter(journal, (bytes) => bytes.fill(GARBAGE));
  const { cache: reopened } = await openCache(directory);
  expect(await store(cache, LATER)).toEqual(LATER);
  expect(await readable(reopened, [...KEYS, ...LATER])).toEqual(LATER);
  expect(allocatedBytes(directory)).toBeLessThan(LARGE);
});

test('a flipped byte in a row of a table costs that entry, and is reported until the table is rewritten', async () => {
  const { directory, cache } = await filledCache();
  await cache.close();
  alter(filesIn(directory, '.table')[0], (bytes) => bytes.write('?', bytes.indexOf('small77')));

  const { cache: reopened, errors } = await openCache(directory);
  expect(await readable(reopened, KEYS)).toEqual(KEYS.filter((key) => key !== 'small77'));
  expect(reopened.count).toBe(KEYS.length - 1);
  expect(errors).toEqual(['ERR_DAMAGED']);
  await reopened.close();
  const last = await openCache(directory);
  expect([(await readable(last.cache, KEYS)).length, last.errors]).toEqual([KEYS.length - 1, []]);
});

const VALUE_DAMAGES = {
  truncated: (path: string) => truncateSync(path, statSync(path).size - 1),
  zeroed: (path: string) => alter(path, (bytes) => bytes.fill(0)),
  altered: flipMiddleByte,
  deleted: (path: string) => rmSync(path),
};

describe.for([SMALL, LARGE])('a value of %d bytes', (length) => {
  describe.for(['read', 'get', 'lease'] as const)(
    'is a miss for %s, and leaves the others and the size right',
    (call) => {
      test.for(Object.entries(VALUE_DAMAGES))('when it is %s', async ([, damage]) => {
        const directory = temporaryFolder();
        const { cache: writer } = await openCache(directory);
        await store(writer, ['victim'], length);
        const [path] = filesIn(directory, length === SMALL ? '.segment' : '.blob');
        const { cache, errors } = await openCache(directory);
        await store(cache, ['other']);
        damage(path);

        expect(
          call === 'get' ? (await cache.get('victim')).orUndefined() : await cache[call]('victim'),
        ).toBeUndefined();
        expect([cache.size, writer.size, errors]).toEqual([SMALL, SMALL, ['ERR_DAMAGED']]);
        expect(await readable(writer, ['victim', 'other'])).toEqual(['other']);
      });
    },
  );
});

test('a damaged value spares its neighbours in the same file', async () => {
  const { directory, cache } = await filledCache();
  alter(filesIn(directory, '.segment')[0], (bytes) => bytes.write('?', bytes.indexOf('small77:') + 500));
  expect(await readable(cache, KEYS)).toEqual(KEYS.filter((key) => key !== 'small77'));
});

test('a stream fails at a damaged block, having given only the bytes before it', async () => {
  const directory = temporaryFolder();
  const { cache } = await openCache(directory);
  await store(cache, ['victim'], LARGE);
  const [path] = filesIn(directory, '.blob');
  const original = readFileSync(path);
  alter(path, (bytes) => bytes.write('?', LARGE - 1));

  const chunks: Buffer[] = [];
  const stream = (await cache.get('victim')).get();
  await expect(stream.forEach((chunk) => void chunks.push(chunk))).rejects.toMatchObject({ code: 'ERR_DAMAGED' });
  const given = Buffer.concat(chunks);
  expect(given.length < LARGE && given.equals(original.subarray(0, given.length))).toBe(true);
  expect(cache.count).toBe(0);
});
