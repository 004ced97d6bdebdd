import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startProcess } from '../support/child-process.js';
import { temporaryFolder } from '../support/temporary-folder.js';

const script = join(import.meta.dirname, 'support', 'dropper.mjs');

test
  .runIf(process.platform === 'linux')
  .for([
    'instances',
    'unread streams',
    'unread streams of a closed cache',
    'unfinished edits',
    'a cache, but not its stream, edit or leased path',
  ])('garbage collection gives back just what a program drops: %s', async (story) => {
  const settings = JSON.stringify({ directory: temporaryFolder(), story });
  const child = startProcess([process.execPath, '--expose-gc', script, settings]);
  expect(await child.ended).toBe(0);
  expect(JSON.parse(child.output())).toEqual({ isRight: true, warnings: [] });
});
