import { expect, test } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';
import { startChild } from './support/child.js';

test.skipIf(process.platform === 'win32')(
  'with 128 descriptors, thousands of calls in flight all succeed',
  { timeout: 120_000 },
  async () => {
    const crowd = startChild('crowd.mjs', { directory: temporaryFolder() }, 128);
    expect(await crowd.ended).toBe(0);
    const { spareDescriptors, ...outcome } = JSON.parse(crowd.output());
    expect(outcome).toEqual({ right: 3000, errors: [] });
    // The limit was in force, and the closed cache holds none of it: Node itself needs about twenty.
    expect(spareDescriptors).toBeLessThan(128);
    expect(spareDescriptors).toBeGreaterThan(95);
  },
);
