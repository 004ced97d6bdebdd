import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import { hasCode, ifMissing, ignore } from '../errors.js';

/** How long a holder may be silent before its lock is taken. The least that proper-lockfile allows. */
const STALE_MS = 2000;

const lockFs = {
  ...fs,
  mkdir: (path: string, done: fs.NoParamCallback) => fs.mkdir(path, 0o700, done),
  // If its refresh meets any error but ENOENT just as the lock is released, proper-lockfile throws from a callback.
  stat: (path: string, done: (error: Error | null, stats: fs.Stats) => void) =>
    fs.stat(path, (error, stats) => done(error && Object.assign(error, { code: 'ENOENT' }), stats)),
};

const keepingFs = { rmdir: (_: string, done: fs.NoParamCallback) => done(null) };

/** Keeps writers from interrupting each other. Safety does not rest on it (see turn.ts), so losing it is no event. */
export async function lock(lockfilePath: string): Promise<() => Promise<void>> {
  // The library files its locks under a key, which two holders in one process must not share.
  const key = `${lockfilePath}.${randomUUID()}`;
  const options = { lockfilePath, stale: STALE_MS, realpath: false, fs: lockFs, onCompromised: ignore };
  for (;;) {
    try {
      await lockfile.lock(key, options);
      break;
    } catch (error) {
      if (!hasCode(error, 'ELOCKED')) throw error;
    }
    // After the clock is set back, a dead holder's lock would not go stale until the clock had caught up.
    const held = await fs.promises.stat(lockfilePath).catch(ifMissing);
    if (held && held.mtimeMs > Date.now() + STALE_MS) await fs.promises.rmdir(lockfilePath).catch(ifMissing);
    await setTimeout(1 + Math.random() * 10);
  }
  // Removing a successor's lock would cost it its turn, and it would then do the same to the next writer.
  const ours = await identityOf(lockfilePath);
  return async () => {
    const lost = (await identityOf(lockfilePath)) !== ours;
    await lockfile.unlock(key, lost ? { ...options, fs: keepingFs } : options);
  };
}

function identityOf(path: string): Promise<string | undefined> {
  return fs.promises.stat(path).then(({ ino, birthtimeMs }) => `${ino} ${birthtimeMs}`, ignore);
}
