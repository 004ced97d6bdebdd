import { randomUUID } from 'node:crypto';

import fs = require('node:fs');

import { setTimeout } from 'node:timers/promises';
import { hasCode, ifMissing, ignore } from '../errors.js';
import type { Platform } from './platform.js';

type Library = typeof import('proper-lockfile');

/** How long a holder may be silent before its lock is taken. The least that proper-lockfile allows. */
const STALE_MS = 2000;
/** After this long a waiter asks the others to let it go first. A busy writer would otherwise never leave it a gap. */
const PATIENCE_SECONDS = 0.5;

const keepingFs = { rmdir: (_: string, done: fs.NoParamCallback) => done(null) };

/** The locks that this process holds, each with its identity. */
const held = new Set<{ path: string; identity: string | undefined }>();

/** Keeps writers from interrupting each other. Safety does not rest on it (see turn.ts), so losing it is no event. */
export function lockWith(makeFolder: (path: string) => Promise<void>): Platform['lock'] {
  const lockFs = {
    mkdir: (path: string, done: fs.NoParamCallback) => void makeFolder(path).then(() => done(null), done),
    rmdir: fs.rmdir,
    utimes: fs.lutimes,
    // If its refresh meets any error but ENOENT just as the lock is released, proper-lockfile throws from a callback.
    stat: (path: string, done: (error: Error | null, stats: fs.Stats) => void) =>
      fs.lstat(path, (error, stats) => done(error && Object.assign(error, { code: 'ENOENT' }), stats)),
  };
  return async (path) => {
    const library = loadLibrary();
    if (!library) return async () => {};
    // The library files its locks under a key, which two holders in one process must not share.
    const key = `${path}.${randomUUID()}`;
    const options = { lockfilePath: path, stale: STALE_MS, realpath: false, fs: lockFs, onCompromised: ignore };
    await waitFor(path, () => library.lock(key, options), makeFolder);

    const lock = { path, identity: identityOf(path) };
    if (held.add(lock).size === 1) process.on('exit', removeHeldLocks);
    return async () => {
      if (held.delete(lock) && held.size === 0) process.off('exit', removeHeldLocks);
      // Removing a successor's lock would cost it its turn, and it would then do the same to the next writer.
      await library.unlock(key, identityOf(path) === lock.identity ? options : { ...options, fs: keepingFs });
    };
  };
}

async function waitFor(
  path: string,
  take: () => Promise<unknown>,
  makeFolder: (path: string) => Promise<void>,
): Promise<void> {
  const wanted = `${path}-wanted`;
  for (const start = process.uptime(); ; await setTimeout(1 + Math.random() * 10)) {
    const isOverdue = process.uptime() - start > PATIENCE_SECONDS;
    if (!isOverdue && fs.existsSync(wanted)) continue;
    try {
      await take();
      if (isOverdue) await fs.promises.rmdir(wanted).catch(ignore);
      return;
    } catch (error) {
      if (!hasCode(error, 'ELOCKED')) throw error;
    }
    // After the clock is set back, a dead holder's lock would not go stale until the clock had caught up.
    const found = await fs.promises.lstat(path).catch(ifMissing);
    if (found && found.mtimeMs > Date.now() + STALE_MS) await fs.promises.rmdir(path).catch(ifMissing);
    if (isOverdue) await makeFolder(wanted).catch(ignore);
  }
}

/**
 * The build points this at a copy that neither listens for signals nor patches `fs`: see scripts/libraries.mjs.
 * It can be out of reach, as after a deploy deleted it or the process gave up root.
 */
function loadLibrary(): Library | undefined {
  try {
    return require('proper-lockfile');
  } catch {
    return undefined;
  }
}

function removeHeldLocks(): void {
  for (const { path, identity } of held) {
    try {
      if (identityOf(path) === identity) fs.rmdirSync(path);
    } catch {}
  }
}

function identityOf(path: string): string | undefined {
  try {
    const { ino, birthtimeMs } = fs.lstatSync(path);
    return `${ino} ${birthtimeMs}`;
  } catch {
    return undefined;
  }
}
