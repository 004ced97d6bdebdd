import assert from 'node:assert/strict';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CacheIndex, emptyState } from '../../packages/disk-cache/src/index/cache-index.js';
import { victims } from '../../packages/disk-cache/src/index/policy.js';
import { openTables } from '../../packages/disk-cache/src/journal/load.js';
import { Disk } from '../../packages/disk-cache/src/platform/disk.js';
import { Pacer } from '../../packages/disk-cache/src/platform/pacer.js';
import {
  type Entry,
  entrySize,
  type JournalRecord,
  type RowSummary,
} from '../../packages/disk-cache/src/records/records.js';
import { hashKey } from '../../packages/disk-cache/src/table/format.js';
import { TableFiles } from '../../packages/disk-cache/src/table/table-files.js';
import { writeCheckpoint } from '../../packages/disk-cache/src/upkeep/write-checkpoint.js';
import { propertySettings, scaled } from '../support/property-settings.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { simulate } from './support/plain-cache.js';
import { PlainFold } from './support/plain-fold.js';
import { DIRECTORY } from './support/rig.js';
import { World } from './support/world.js';

const HASH_SEED = 7;
const KINDS = ['put', 'put', 'put if', 'remove', 'drop', 'move', 'touch', 'renew', 'retire'] as const;

function keysWithOneHash() {
  const seen = new Map<number, string>();
  for (let i = 0; ; i++) {
    const key = (Math.imul(i, 0x9e3779b1) >>> 0).toString(36);
    const twin = seen.get(hashKey(key, HASH_SEED));
    if (twin) return [twin, key];
    seen.set(hashKey(key, HASH_SEED), key);
  }
}

const KEYS = [...keysWithOneHash(), '\ud800', 'long'.repeat(400), ...Array.from({ length: 400 }, (_, i) => `k${i}`)];

/** Makes records that mostly take effect, and now and then name a version or a file that has gone. */
function* recordsOf(
  kind: (typeof KINDS)[number],
  fold: PlainFold,
  world: World,
  keys: string[],
): Generator<JournalRecord> {
  const pick = <T>(choices: readonly T[]) => choices[world.random(choices.length)];
  const key = pick(keys);
  const old = fold.entries.get(key) ?? { file: 0, offset: 0, length: 0, expiresAt: Infinity };
  const seen = { file: old.file || (kind === 'put if' ? 0 : 1), offset: old.offset + pick([0, 0, 0, 1]) };
  const expiresAt = pick([Infinity, 1 + world.random(1000), 2 ** 45 + world.random(9)]);
  const isBlob = kind.startsWith('put') && world.random(10) === 0;
  let file = pick([...fold.openFiles.keys()]);
  if (isBlob || fold.openFiles.get(file) !== 'segment') {
    // A table keeps only the low half of an id, so these are alike in it.
    file = world.tick() * 2 ** 32 + pick([1, 2, 2 ** 31 + 3]);
    yield { type: 'claim', file, kind: isBlob ? 'blob' : 'segment', owner: 'writer', end: 0, syncedEnd: 0 };
  }
  if (kind === 'retire' || world.random(40) === 0) yield { type: 'retire', file, end: 0 };
  const offset = isBlob ? 0 : 100 * world.tick();
  if (kind.startsWith('put')) {
    const labels = { metadata: pick(['', '7', `"${'m'.repeat(1100)}"`]), tags: pick(['', '["é"]']) };
    const expected = kind === 'put' ? undefined : { ...seen, expiresAt: pick([old.expiresAt, old.expiresAt, 5]) };
    const length = world.random(100);
    yield { type: 'put', key, file, offset, length, createdAt: 3, expiresAt, ...labels, checksums: [length], expected };
  }
  if (kind === 'remove') yield { type: 'remove', key };
  if (kind === 'drop') {
    const ifExpiresAt = old.expiresAt === Infinity ? undefined : pick([undefined, old.expiresAt, 5]);
    yield { type: 'drop', key, ...seen, leavesGhost: pick([true, true, false]), ifExpiresAt };
  }
  if (kind === 'move') yield { type: 'move', key, ...seen, toFile: file, toOffset: offset, length: old.length };
  if (kind === 'touch') yield { type: 'touch', keys: [key, pick(keys)], hints: [pick([0, 1, 2, 9]), 0] };
  if (kind === 'renew') yield { type: 'renew', key, at: world.random(1000), expiresAt };
}

const textOf = ({ key, file, offset, length, createdAt, expiresAt, metadata, tags, checksums }: Entry) =>
  `${key} ${file} ${offset} ${length} ${createdAt} ${expiresAt} ${metadata} ${tags} ${checksums}`;
const textsOf = (entries: Iterable<Entry | undefined>) => [...entries].flatMap((entry) => (entry ? textOf(entry) : []));

function assertHolds(index: CacheIndex, fold: PlainFold, keys: string[], now: number) {
  const entries = [...fold.entries.values()];
  const size = entries.reduce((sum, entry) => sum + entrySize(entry), 0);
  assert.deepEqual([index.count, index.size], [entries.length, size]);
  assert.deepEqual(textsOf(keys.map((key) => index.get(key))), textsOf(keys.map((key) => fold.entries.get(key))));
  assert.deepEqual(textsOf(Array.from(victims('lru', index, false), ({ entry }) => entry)), textsOf(entries));

  const expired = entries.filter(({ expiresAt }) => expiresAt <= now);
  assert.deepEqual(textsOf(Array.from(index.rows.expired(now), ({ entry }) => entry)).sort(), textsOf(expired).sort());
  assert.ok(entries.every(({ expiresAt }) => index.rows.soonestExpiry <= expiresAt));

  const snapshot = index.snapshot();
  const files = new Set(entries.slice(-2).map(({ file }) => file));
  const inFiles = entries.filter(({ file }) => files.has(file));
  assert.deepEqual(textsOf(snapshot.entriesIn(files)).sort(), textsOf(inFiles).sort());
  snapshot.release();
  assert.ok(entries.every(({ file }) => !index.files.garbage.has(file)));
}

/** Writes the index out as a compaction does, and reads it back as a new process does. */
async function throughDisk(
  index: CacheIndex,
  disk: Disk,
  number: number,
  allowedDeadBytes: number,
  meanwhile: () => void,
) {
  const sealed = { state: index.save(), snapshot: index.snapshot() };
  meanwhile();
  let state = '';
  const append = async ([record]) => {
    state = record.state;
    return [true];
  };
  const parts = { disk, journal: { append }, pacer: new Pacer(disk.clock) };
  assert.ok(await writeCheckpoint(parts, sealed, { number, id: 9 }, allowedDeadBytes));
  const checkpoint = JSON.parse(state);
  const tableFiles = new TableFiles(disk, assert.fail);
  const { tables, missing, isDamaged } = openTables({ disk, tableFiles }, checkpoint);
  assert.deepEqual([missing, isDamaged], [[], false]);
  return new CacheIndex(checkpoint, tables, tableFiles, () => {});
}

test('tables plus overlay always equal a plain fold', { timeout: scaled(60_000) + 60_000 }, async () => {
  const round = fc.record({
    kinds: fc.array(fc.constantFrom(...KINDS), { minLength: 1, maxLength: 4 }),
    count: fc.constantFrom(1, 10, 60, 400),
    clears: fc.constantFrom(...Array(15).fill(false), true),
    allowedDeadBytes: fc.constantFrom(0, Infinity, Infinity),
  });
  const program = fc.record({
    dice: fc.noShrink(fc.nat()),
    keyCount: fc.constantFrom(5, 40, KEYS.length),
    minTableRows: fc.constantFrom(4, 64, 2 ** 16),
    rounds: fc.array(round, { minLength: 1, maxLength: 12, size: 'max' }),
  });
  const reached = { tables: 0, deadRows: 0, ghosts: 0, liveSummaries: 0, staleSummaries: 0 };
  const property = fc.asyncProperty(fc.noBias(program), ({ dice, keyCount, minTableRows, rounds }) =>
    simulate(async (world) => {
      const disk = new Disk(world.spawn({ ...tinyTuning, minTableRows }).platform, DIRECTORY);
      await disk.makeFolders();
      const keys = KEYS.slice(0, keyCount);
      const fold = new PlainFold();
      const newIndex = () => new CacheIndex(emptyState(HASH_SEED), [], new TableFiles(disk, assert.fail), () => {});
      // The plain fold knows nothing of the policy's state. An index that is never written out stands in for that.
      const inMemory = newIndex();
      let index = newIndex();
      // A writer may be behind, so a put's summary may be of a row that has died, or of a table that has gone.
      const summaries = new Map<string, RowSummary | undefined>();
      const apply = (record: JournalRecord) => {
        if (record.type === 'put' && !record.expected) {
          if (world.random(3) > 0) summaries.set(record.key, index.rows.summaryOf(record.key));
          const oldRow = summaries.get(record.key);
          if (oldRow) reached[index.rows.tableOf(oldRow) ? 'liveSummaries' : 'staleSummaries']++;
          Object.assign(record, { oldRow });
        }
        const tookEffect = fold.apply(record);
        assert.deepEqual([index.apply(record), inMemory.apply(record)], [tookEffect, tookEffect]);
      };
      const check = () => {
        assertHolds(index, fold, keys, world.random(1000));
        assert.deepEqual(index.save(), inMemory.save());
        const order = (each: CacheIndex) => Array.from(victims('scan-resistant', each, true), ({ entry }) => entry.key);
        assert.deepEqual(order(index), order(inMemory));
      };
      for (const [number, { kinds, count, clears, allowedDeadBytes }] of rounds.entries()) {
        if (clears) apply({ type: 'clear' });
        for (let i = 0; i < count; i++) {
          const kind = number === 0 ? 'put' : kinds[i % kinds.length];
          for (const record of recordsOf(kind, fold, world, keys)) apply(record);
        }
        check();
        const sealed = index;
        // What is applied after the seal belongs to the next journal, and must not reach the tables.
        index = await throughDisk(sealed, disk, number, allowedDeadBytes, () => {
          for (const key of keys.slice(0, 20)) sealed.apply({ type: 'remove', key });
        });
        check();
        reached.tables = Math.max(reached.tables, index.rows.tables.length);
        reached.deadRows = Math.max(reached.deadRows, ...index.rows.tables.map(({ state }) => state.deadRows));
        reached.ghosts = Math.max(reached.ghosts, index.ghostCount);
      }
    }, new World(dice)),
  );
  await fc.assert(property, propertySettings(40));
  expect(Math.min(...Object.values(reached))).toBeGreaterThan(2);
});
