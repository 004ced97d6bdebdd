import { expect, test } from 'vitest';
import { findBase } from '../../packages/disk-cache/src/journal/generations.js';
import { Disk } from '../../packages/disk-cache/src/platform/disk.js';
import type { Generation } from '../../packages/disk-cache/src/platform/layout.js';
import { runAtOnce } from '../../packages/disk-cache/src/platform/pacer.js';
import { seed } from '../support/property-settings.js';
import { tinyTuning } from '../support/tiny-tuning.mjs';
import { encode } from './support/records.js';
import { DIRECTORY } from './support/rig.js';
import { World } from './support/world.js';

const checkpointOf = (generation: Generation) =>
  encode({ type: 'checkpoint', state: JSON.stringify({ generation, tables: [] }) });

// Starting from it would pass for a cache that has lost its journal, whose values are then deleted.
test.for([
  ['an old one', checkpointOf({ number: 1, id: 7 })],
  ['one that was never used', Buffer.alloc(0)],
] as const)('a compaction during the search for a journal does not lead to %s that cannot be deleted', ([, bytes]) => {
  const world = new World(seed);
  const [reader, compactor] = [world.spawn(tinyTuning), world.disk.spawn()];
  const disk = new Disk(reader.platform, DIRECTORY);
  const [stubborn, current, next] = [1, 5, 6].map((number) => ({ number, id: 7 }));
  const write = (generation: Generation, content: Uint8Array) =>
    compactor.write(compactor.open(disk.layout.journal(generation), 'w'), content);
  compactor.mkdir(disk.layout.journals, { recursive: true });
  write(stubborn, bytes);
  write(current, checkpointOf(current));
  write(next, Buffer.alloc(0));

  reader.process.hook = ({ path }) => {
    if (path !== disk.layout.journal(current)) return undefined;
    reader.process.hook = undefined;
    write(next, checkpointOf(next));
    compactor.unlink(path);
  };
  expect(runAtOnce(findBase(disk))).toMatchObject({ generation: next, start: 'checkpoint' });
});
