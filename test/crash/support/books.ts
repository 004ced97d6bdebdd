import assert from 'node:assert/strict';
import { basename } from 'node:path/posix';
import type { DiskLruCache } from '../../../packages/disk-cache/src/cache/disk-lru-cache.js';
import type { Tuning } from '../../../packages/disk-cache/src/platform/platform.js';
import { KEYS } from './operations.js';
import { decode } from './records.js';
import type { World } from './world.js';

/** What a checkpoint and its copy take before they name any table or file. The real slack dwarfs it. */
const EMPTY_CHECKPOINT = 800;

/** After a flush: the totals are those of the entries, every file is needed, and disk use is within its bound. */
export async function checkBooks(cache: DiskLruCache, world: World, tuning: Tuning) {
  const entries = (await Promise.all(KEYS.map((key) => cache.info(key)))).flatMap((info) => info ?? []);
  const sizes = entries.map(({ size, metadata, tags }) => size + jsonSize(metadata) + (tags[0] ? jsonSize(tags) : 0));
  assert.deepEqual([cache.count, cache.size], [entries.length, sum(sizes)]);
  assert.deepEqual(await cache.verify(), { checked: entries.length, damaged: [], unreadable: [], orphans: [] });

  const files = [...world.disk.files()].filter(([path]) => !path.endsWith('CACHEDIR.TAG'));
  const ending = (end: string) => files.filter(([path]) => path.endsWith(end));
  const blobs = entries.filter(({ size }) => size > tuning.maxPackedValue).length;
  const leftovers = `leftovers among ${files.map(([path]) => path)}`;
  assert.deepEqual([ending('.journal').length, ending('.blob').length], [1, blobs], leftovers);
  const others = files.map(([path]) => basename(path)).filter((name) => !/\.(journal|segment|blob)$/.test(name));
  assert.deepEqual(others.sort(), filesNamedIn(ending('.journal')[0][1]).sort(), leftovers);

  const used = sum(files.map(([, bytes]) => bytes.length));
  const bound = 1.25 * cache.size + 258 * entries.length + tuning.segmentSlack + tuning.journalSlack + EMPTY_CHECKPOINT;
  assert.ok(used <= bound, `${used} bytes hold ${cache.size}`);
}

/** The tables of a journal's checkpoint, and its file of dead rows. */
function filesNamedIn(journal: Buffer) {
  const record = decode(journal).find(({ type }) => type === 'checkpoint');
  if (record?.type !== 'checkpoint') return [];
  const { generation, tables } = JSON.parse(record.state);
  const nameOf = ({ number, id }, kind: string) => `${number}-${id.toString(16).padStart(12, '0')}.${kind}`;
  const dead = tables.some(({ deadRows }) => deadRows > 0) ? [nameOf(generation, 'dead')] : [];
  return [...tables.map((table) => nameOf(table, 'table')), ...dead];
}

const jsonSize = (value: unknown) => JSON.stringify(value).length;
const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
