import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';

const example = fileURLToPath(new URL('../../examples/dist/thumbnails.js', import.meta.url));

it('renders each thumbnail once, then serves it from memory, and from disk after a restart', () => {
  const folder = temporaryFolder();
  const run = () =>
    execFileSync(process.execPath, [example, folder], { encoding: 'utf8' }).match(/\d+ rendered.*disk/g);
  const [fromMemory, fromDisk] = ['0 rendered, 0 read from disk', '0 rendered, 12 read from disk'];
  expect(run()).toEqual(['12 rendered, 0 read from disk', fromMemory, fromDisk]);
  expect(run()).toEqual([fromDisk, fromMemory, fromDisk]);
});
