import fs = require('node:fs');

import { systemCode } from './errors.js';
import { onExit } from './exit-tasks.js';
import { properLockfile } from './libraries.js';
import type { Permissions } from './permissions.js';
import { randomId } from './random-id.js';

/** How long a holder may be silent before its lock is taken. */
const STALE_MS = 5000;

type Done = (error: unknown, stats?: { mtime: Date }) => void;

/** Takes an advisory lock, and gives its release; or `undefined` if it is held. Losing it later is no event. */
export async function tryLock(path: string, permissions: Permissions): Promise<(() => Promise<void>) | undefined> {
  const library = properLockfile();
  // The lock only saves duplicate work.
  if (!library) return async () => {};

  let ours: string | undefined;
  // A holder that was paused must not remove the lock of its successor.
  const isLost = (): boolean => ours !== undefined && identityOf(path) !== ours;
  const lockFs = {
    mkdir: (_: string, done: Done) => done(failureOf(() => permissions.makeFolder(path))),
    rmdir: (_: string, done: Done) => (isLost() ? done(null) : fs.rmdir(path, done)),
    utimes: fs.lutimes,
    stat: statLock,
  };
  let release: () => Promise<void>;
  try {
    // The library files its locks under a key, which two holders in one process must not share.
    const options = { lockfilePath: path, realpath: false, stale: STALE_MS, fs: lockFs, onCompromised: () => {} };
    release = await library.lock(`${path}.${randomId()}`, options);
  } catch (error) {
    if (systemCode(error) === 'ELOCKED') return undefined;
    throw error;
  }
  ours = identityOf(path);
  const remove = (): void => void failureOf(() => isLost() || fs.rmdirSync(path));
  const cancelAtExit = onExit(remove);
  return async () => {
    // After a failed refresh the library counts the lock as released, and leaves its folder.
    await release().catch(remove);
    cancelAtExit();
  };
}

function statLock(path: string, done: Done): void {
  fs.lstat(path, (error, stats) => {
    // If its refresh meets any error but ENOENT just as the lock is released, the library throws from a callback.
    if (error) return done(Object.assign(error, { code: 'ENOENT' }));
    // After the clock is set back, a dead holder's lock would not go stale until the clock had caught up.
    done(null, stats.mtimeMs > Date.now() + STALE_MS ? { mtime: new Date(0) } : stats);
  });
}

function identityOf(path: string): string | undefined {
  try {
    const { ino, birthtimeMs } = fs.lstatSync(path);
    return `${ino} ${birthtimeMs}`;
  } catch {
    return undefined;
  }
}

function failureOf(action: () => unknown): unknown {
  try {
    action();
    return null;
  } catch (error) {
    return error;
  }
}
