import { createCipheriv, createHash } from 'node:crypto';
import { closeSync, openSync, readdirSync, readSync, statSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { DiskLruCache } from '@larder/disk-cache';
import { onTestFinished } from 'vitest';
import { temporaryFolder } from '../support/temporary-folder.js';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** A packed value, a blob of one block, and a blob of several with a ragged end. */
export const SIZES = [100, 200 * KiB, 2 * MiB + 17];

/** Opens a cache that is closed when the test ends, and collects what it reports. */
export async function openCache(options = {}) {
  const errors = [];
  const evictions = [];
  const directory = 'directory' in options ? options.directory : temporaryFolder();
  const cache = await DiskLruCache.open({
    onError: (error) => errors.push(error),
    onEvict: (eviction) => evictions.push(eviction),
    ...options,
    directory,
  });
  onTestFinished(() => cache.close());
  return { cache, directory, errors, evictions };
}

/** Bytes that look random and depend on `seed` alone. */
export function bytes(size, seed = 'seed') {
  const key = createHash('md5').update(String(seed)).digest();
  return createCipheriv('aes-128-ctr', key, key).update(Buffer.alloc(size));
}

/** Comparing large buffers through `expect` is slow, and so is its report. */
export function digest(value) {
  return value && `${value.length}:${createHash('md5').update(value).digest('hex')}`;
}

export async function text(cache, key) {
  return (await cache.read(key))?.toString();
}

export async function keysOf(cache, options) {
  const keys = [];
  for await (const key of cache.keys(options)) keys.push(key);
  return keys;
}

export async function contentOf(stream) {
  return Buffer.concat(await stream.toArray());
}

export function filesIn(directory, ending = '') {
  return readdirSync(directory, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.name.endsWith(ending))
    .map((entry) => join(entry.parentPath, entry.name));
}

export function bytesOnDisk(directory) {
  return filesIn(directory).reduce((sum, path) => sum + statSync(path).size, 0);
}

export function flipByte(path, position) {
  const fd = openSync(path, 'r+');
  const byte = Buffer.alloc(1);
  readSync(fd, byte, 0, 1, position);
  writeSync(fd, Buffer.of(byte[0] ^ 1), 0, 1, position);
  closeSync(fd);
}

/** An executor that runs nothing until the test says so. */
export function manualExecutor() {
  const tasks = [];
  return {
    tasks,
    execute: (task) => tasks.push(task),
    async runAll() {
      while (tasks.length > 0) await tasks.shift()();
    },
  };
}

/** Whether a promise is still pending after the event loop has had many turns. */
export async function isPending(promise) {
  let pending = true;
  promise.then(() => {
    pending = false;
  });
  for (let turn = 0; turn < 200; turn++) await new Promise(setImmediate);
  return pending;
}

export function withCode(code, message = /./) {
  return { name: 'LarderError', code, message: { asymmetricMatch: (actual) => message.test(actual) } };
}
