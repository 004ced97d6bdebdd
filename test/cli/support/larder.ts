import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { DiskLruCache } from '@larder/disk-cache';
import { run } from '../../../packages/disk-cache/dist/cli/run.js';
import { temporaryFolder } from '../../support/temporary-folder.js';

export const BIN = fileURLToPath(new URL('../../../packages/disk-cache/bin/larder.js', import.meta.url));

export function recorder(properties = {}) {
  const chunks: Buffer[] = [];
  const stream = new Writable({
    write(chunk, _encoding, done) {
      chunks.push(Buffer.from(chunk));
      done();
    },
  });
  return Object.assign(stream, properties, { bytes: () => Buffer.concat(chunks) });
}

/** Runs the built command in this process, which costs a fraction of starting it. */
export async function larderWith({ stdin = Readable.from([]), stdout = recorder(), stderr = recorder() }, ...args) {
  const code = await run(args, { stdin, stdout, stderr });
  const bytes = stdout.bytes?.() ?? Buffer.alloc(0);
  return { code, stdout: bytes.toString(), stderr: stderr.bytes().toString() };
}

export function larder(...args) {
  return larderWith({}, ...args);
}

export function put(directory, key, value, ...args) {
  return larderWith({ stdin: Readable.from([Buffer.from(value)]) }, 'put', directory, key, ...args);
}

/** The objects that a command prints with `--json`. */
export async function json(...args) {
  const { stdout } = await larder(...args, '--json');
  return stdout.split('\n').flatMap((line) => (line === '' ? [] : [JSON.parse(line)]));
}

export function openCache(directory, options = {}) {
  return DiskLruCache.open({ directory, keyFormat: 'any', strict: true, ...options });
}

/** A closed cache. Each entry is the arguments of a `set`. */
export async function cacheWith(entries, options = {}) {
  const directory = temporaryFolder();
  const cache = await openCache(directory, options);
  for (const [key, value, labels] of entries) await cache.set(key, value, labels);
  await cache.close();
  return directory;
}

export async function keysIn(directory) {
  return (await json('ls', directory)).map(({ key }) => key);
}

/** Everything that a change to the folder would alter. */
export function fingerprint(directory) {
  return ['.', ...readdirSync(directory, { recursive: true }).sort()].map((name) => {
    const path = join(directory, name);
    const stats = statSync(path);
    return [name, stats.mtimeMs, stats.isFile() && createHash('sha1').update(readFileSync(path)).digest('hex')];
  });
}

export function fileIn(directory, extension) {
  return join(
    directory,
    readdirSync(directory, { recursive: true }).find((name) => name.endsWith(extension)),
  );
}

/** `where` is an offset, or text that the file holds. */
export function flipByte(path, where) {
  const bytes = readFileSync(path);
  bytes[typeof where === 'string' ? bytes.indexOf(where) : where] ^= 1;
  writeFileSync(path, bytes);
}

export function addLeftover(directory) {
  const name = join('larder-format-2', 'values', '00000000abcd.blob');
  writeFileSync(join(directory, name), 'left by a crash');
  return name;
}
