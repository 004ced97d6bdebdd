// Writes test/fixtures/values-1 and secure-1, which stand for what version 1 of each format left on users' disks.
// They are never rewritten: for a new format, add a folder. Run it after a build: node write-fixtures.mjs
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { DiskLruCache } from '@larder/disk-cache';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { SecureCache, ValueCache } from '@larder/disk-cache/layers';
import Keyv from 'keyv';
import { FIXTURES, keyvEntries, secureCaches, secureEntries, valuesByCodec } from './fixture-contents.mjs';

const [valuesFolder, secureFolder] = ['values-1', 'secure-1'].map((name) => join(FIXTURES, name));
// Fails if they exist.
for (const folder of [valuesFolder, secureFolder]) mkdirSync(folder);

const disk = await DiskLruCache.open({ directory: valuesFolder, strict: true });
for (const { codec, namespace, entries } of valuesByCodec) {
  const cache = new ValueCache(disk, { codec, namespace });
  for (const [key, value] of entries) await cache.set(key, value);
}
const keyv = new Keyv({ store: new KeyvLarder(disk), namespace: 'users' });
for (const [key, value] of keyvEntries) await keyv.set(key, value);
await disk.close();

for (const { folder, encryptionKey } of secureCaches) {
  const cache = await SecureCache.open({ directory: join(secureFolder, folder), encryptionKey, strict: true });
  for (const [key, { value, metadata }] of secureEntries) await cache.set(key, value, { metadata });
  await cache.close();
}
