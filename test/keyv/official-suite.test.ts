import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import keyvTestSuite, { keyvIteratorTests } from '@keyv/test-suite';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import Keyv from 'keyv';
import * as vitest from 'vitest';

const directory = mkdtempSync(join(tmpdir(), 'larder-test-'));
const stores = [];

function store() {
  stores.push(new KeyvLarder({ directory, strict: true }));
  return stores.at(-1);
}

vitest.afterAll(async () => {
  for (const each of stores) await each.disconnect();
  rmSync(directory, { recursive: true, force: true });
});

vitest.describe('@keyv/test-suite', () => keyvTestSuite(vitest, Keyv, store));
vitest.describe('@keyv/test-suite, iterator', () => keyvIteratorTests(vitest, Keyv, store));
