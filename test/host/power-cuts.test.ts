// Real power cuts, for the soak: `npm run test:soak` sets LARDER_SOAK.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { DiskLruCache } from '@larder/disk-cache';
import { FifoCache } from '@larder/fifo-cache';
import fc from 'fast-check';
import { expect, type TestContext, test } from 'vitest';
import { startProcess } from '../support/child-process.js';
import { scaled, seed } from '../support/property-settings.js';
import { stampOf } from '../support/stamped-value.mjs';
import { tally } from '../support/tally.js';
import { mountImage, reasonNotToCutPower } from './support/power.mjs';

const WRITERS = ['a', 'b'];
const keysOf = (writer: string) => Array.from({ length: 12 }, (_, i) => `${writer}${i}`);
const KEYS = WRITERS.flatMap(keysOf);

function newDisk(context: TestContext) {
  const reason = process.env.LARDER_SOAK ? reasonNotToCutPower() : 'it runs in the soak';
  if (reason) context.skip(reason);
  const disk = mountImage();
  context.onTestFinished(disk.remove);
  return disk;
}

/** The id of each key's value: `null` for a miss, and `undefined` for bytes that nobody wrote. */
async function contentsOf(kind: string, directory: string) {
  const idOf = (bytes?: Buffer) => (bytes ? stampOf(bytes) : null);
  if (kind === 'fifo') {
    await using cache = await FifoCache.open({ directory, maxSize: Infinity });
    const paths = await Promise.all(KEYS.map((key) => cache.retrieve(key)));
    return paths.map((path) => idOf(path ? readFileSync(path) : undefined));
  }
  await using cache = await DiskLruCache.open({ directory, strict: true, onError: () => {} });
  const ids = (await Promise.all(KEYS.map((key) => cache.read(key)))).map(idOf);
  await cache.flush();
  return ids;
}

test('the control: a cut loses what was not synced, and keeps what was', async (context) => {
  const disk = newDisk(context);
  const [synced, unsynced] = [join(disk.folder, 'synced'), join(disk.folder, 'unsynced')];
  writeFileSync(synced, 'kept', { flush: true });
  const folder = await open(disk.folder);
  await folder.sync().finally(() => folder.close());
  writeFileSync(synced, ' and lost', { flag: 'a' });
  writeFileSync(unsynced, 'lost');
  disk.cutPower();
  disk.restart();
  expect([readFileSync(synced, 'utf8'), existsSync(unsynced)]).toEqual(['kept', false]);
});

test.for([
  { kind: 'power', promise: "every write with durability 'power'" },
  { kind: 'process', promise: 'every write that was flushed' },
  { kind: 'fifo', promise: 'every write to a FifoCache' },
])('$promise outlasts a cut', { timeout: scaled(120_000) }, async ({ kind }, context) => {
  const disk = newDisk(context);
  const directory = join(disk.folder, 'cache');
  let found = KEYS.map(() => null);
  for (const [round, wait] of fc.sample(fc.nat(800), { seed, numRuns: scaled(2), unbiased: true }).entries()) {
    const writers = WRITERS.map((writer, i) => {
      const job = {
        kind,
        directory,
        keys: keysOf(writer),
        name: `${writer}${round}`,
        seed: Math.abs(seed) + 2 * round + i,
      };
      return startProcess([
        process.execPath,
        join(import.meta.dirname, 'support', 'power-writer.mjs'),
        JSON.stringify(job),
      ]);
    });
    await expect
      .poll(() => writers.every(({ output }) => output().includes('isDurable')), { timeout: 60_000 })
      .toBe(true);
    await setTimeout(wait);
    // The processes stop with the power, as a machine's would. Their calls into the kernel run on until the cut.
    for (const { child } of writers) child.kill('SIGSTOP');
    disk.cutPower();
    for (const { child } of writers) child.kill('SIGKILL');
    expect(await Promise.all(writers.map(({ ended }) => ended))).toEqual(['SIGKILL', 'SIGKILL']);
    disk.restart();

    // A key has its last durable value, or one that was begun after it.
    const allowed = new Map(KEYS.map((key, i) => [key, [found[i]]]));
    const changes = writers.flatMap(({ output }) => output().split('\n').slice(0, -1)).map((line) => JSON.parse(line));
    for (const { key, id, isDurable } of changes) {
      // Where a write is not synced, its record may outlast its value, and the key is then a miss.
      allowed.set(key, isDurable ? [id] : [...allowed.get(key), id, ...(kind === 'process' ? [null] : [])]);
    }
    found = await contentsOf(kind, directory);
    for (const [i, key] of KEYS.entries()) expect(allowed.get(key), `${key} after cut ${round}`).toContain(found[i]);
    tally('real power cuts', 1);
    tally('durable calls before power cuts', changes.filter(({ isDurable }) => isDurable).length);
  }
});
