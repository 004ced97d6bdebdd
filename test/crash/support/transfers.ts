// The ways in which a value goes into the cache and comes out, each with pauses in which other work can come between.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { DiskLruCache } from '../../../packages/disk-cache/src/cache/disk-lru-cache.js';
import type { Reading, Version } from '../../support/history.js';
import { stampedValue, stampOf } from '../../support/stamped-value.mjs';
import type { ConditionalWrite, Read, Write } from './operations.js';
import type { Actor, World } from './world.js';

interface Caller {
  cache: DiskLruCache;
  actor: Actor;
  world: World;
}

class SourceFailure extends Error {}

async function dawdle({ actor, world }: Caller) {
  for (let turns = world.random(6); turns > 0; turns--) await actor.platform.clock.nextTurn();
}

/** Resolves the cache's answer, or `undefined` if the caller gave up. */
export async function send(caller: Caller, { key, via, givesUp, tag, ttl }: Write, { id, length }: Version) {
  const { cache, world } = caller;
  const bytes = stampedValue(id, length);
  const options = { ttl, tags: tag ? [tag] : [], metadata: id };
  async function* pieces() {
    const cut = Math.floor(length * 0.6);
    for (const piece of [bytes.subarray(0, cut), bytes.subarray(cut)]) {
      yield piece;
      await dawdle(caller);
    }
    if (givesUp && via === 'stream') throw new SourceFailure();
  }

  if (via === 'bytes') return cache.set(key, bytes, options);
  if (via === 'stream') {
    return cache.set(key, pieces(), options).catch((error) => assert.ok(error instanceof SourceFailure, error));
  }
  if (via === 'file') {
    const folder = mkdtempSync(join(tmpdir(), 'larder-test-'));
    writeFileSync(join(folder, id), bytes);
    world.realFileUsers++;
    const stored = cache.setFile(key, join(folder, id), options).finally(() => world.realFileUsers--);
    return Promise.race([stored, caller.actor.process.death]).finally(() => rmSync(folder, { recursive: true }));
  }
  // Metadata may be known only at the end. Tags are not held back, since a clear selects an open edit by them.
  const { metadata, ...early } = options;
  const editor = (await cache.edit(key, { ...early, keepReadable: via === 'readable edit' })).get();
  for await (const piece of pieces()) editor.write(piece);
  return givesUp ? editor.abort() : editor.commit({ metadata });
}

/** Resolves the cache's answer. `onOld` is given what each call of an update's function was. */
export function sendIf(
  caller: Caller,
  { kind, key, givesUp, tag, ttl = Infinity }: ConditionalWrite,
  { id, length }: Version,
  onOld: (old: Buffer | undefined) => void,
) {
  const bytes = stampedValue(id, length);
  const options = { ttl, tags: tag ? [tag] : [], metadata: id };
  if (kind === 'add') return caller.cache.add(key, bytes, options);
  const change = (old: Buffer | undefined) => {
    onOld(old);
    return givesUp ? undefined : bytes;
  };
  return caller.cache.update(key, change, options);
}

/** The part of a reading that says which versions could have given these bytes. */
export function sightOf(bytes: Buffer | undefined, via: string): Pick<Reading, 'fits' | 'description'> {
  if (!bytes) return { description: `${via} missed` };
  const stamp = stampOf(bytes);
  const fits = ({ id, length }: Version) => length === bytes.length && (length === 0 || id === stamp);
  return { fits, description: `${via} gave ${stamp ?? 'bytes that nobody wrote'}` };
}

/** Resolves what was seen. A stream's error rejects. */
export async function receive(caller: Caller, { key, via }: Read): Promise<Omit<Reading, 'key' | 'start' | 'end'>> {
  const { cache, world } = caller;
  const miss = { isWhole: via === 'read', description: `${via} missed` };
  const hit = (what: unknown, fits: Reading['fits'], isWhole = false) => ({
    fits,
    isWhole,
    description: `${via} gave ${what}`,
  });
  const whole = (bytes: Buffer) => ({ ...sightOf(bytes, via), isWhole: true });

  if (via === 'has') return (await cache.has(key)) ? hit('true', () => true) : miss;
  if (via === 'keys') {
    const keys = [];
    for await (const found of cache.keys()) keys.push(found);
    assert.equal(new Set(keys).size, keys.length);
    return keys.includes(key) ? hit('the key', () => true) : miss;
  }
  if (via === 'info') {
    const info = await cache.info(key);
    if (!info) return miss;
    return hit(
      info.metadata,
      ({ id, length, tag }) => id === info.metadata && length === info.size && tag === info.tags[0],
    );
  }
  if (via === 'read') {
    const bytes = await cache.read(key);
    return bytes ? whole(bytes) : miss;
  }
  if (via === 'lease') {
    const lease = await cache.lease(key);
    if (!lease) return miss;
    await dawdle(caller);
    const bytes = world.disk.files().get(lease.path);
    const seen = bytes ? whole(bytes) : hit('a path without a file', () => false);
    await lease.release();
    return seen;
  }
  const [start, end] = via === 'range' ? [7, 270_000] : [0, Infinity];
  const stream = (await cache.get(key, { start, end })).orUndefined();
  if (!stream) return miss;
  await dawdle(caller);
  const bytes = Buffer.concat(await stream.toArray().finally(() => stream.close()));
  const fits = ({ id, length }: Version) =>
    id === stream.metadata &&
    length === stream.info.size &&
    bytes.equals(stampedValue(id, length).subarray(start, end + 1));
  return hit(`${bytes.length} bytes of ${stream.metadata}`, fits, via === 'get');
}
