import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import keyvTestSuite, { keyvIteratorTests } from '@keyv/test-suite';
import { DiskLruCache } from '@larder/disk-cache';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import Keyv from 'keyv';
import * as vitest from 'vitest';

const directory = mkdtempSync(join(tmpdir(), 'larder-test-'));
// Opened ahead, because some of the suite's lifetimes are short enough to run out while a busy machine opens a cache.
const disk = await DiskLruCache.open({ directory, strict: true });
const store = () => new KeyvLarder(disk);

vitest.afterAll(async () => {
  await disk.close();
  rmSync(directory, { recursive: true, force: true });
});

vitest.describe('@keyv/test-suite', () => keyvTestSuite(vitest, Keyv, store));
vitest.describe('@keyv/test-suite, iterator', () => keyvIteratorTests(vitest, Keyv, store));
