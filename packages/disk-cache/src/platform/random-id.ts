import { closeSync, openSync, readSync } from 'node:fs';

const ID_SIZE = 6;
const pool = Buffer.alloc(256 * ID_SIZE);
let used = pool.length;

/** A positive integer below 2^48. Not from `Math.random`, which programs seed and tests replace. */
export function randomId(): number {
  if (used === pool.length) {
    if (!fillFromDevice()) (require('node:crypto') as typeof import('node:crypto')).randomFillSync(pool);
    used = 0;
  }
  used += ID_SIZE;
  return pool.readUIntLE(used - ID_SIZE, ID_SIZE) || randomId();
}

/** Far quicker than loading node:crypto. Windows has no such device, and Deno would ask the user's leave to read it. */
function fillFromDevice(): boolean {
  if (process.platform === 'win32' || process.versions.deno) return false;
  try {
    const fd = openSync('/dev/urandom', 'r');
    try {
      return readSync(fd, pool, 0, pool.length, null) === pool.length;
    } finally {
      closeSync(fd);
    }
  } catch {
    return false;
  }
}
