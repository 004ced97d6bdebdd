import { readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { crc32 } from 'node:zlib';
import { systemCode } from './errors.js';

export type Liveness = 'alive' | 'dead' | 'unknown';

/** Who made a file, and a guess at whether they still run. The guess decides when to tidy, never what is true. */
export interface Processes {
  /** Names this process and its worker threads: `<host>-<pid>-<start>`. */
  readonly self: string;
  liveness(owner: string): Liveness;
}

/** Containers can share a folder and a host name and still not see each other's process ids. */
function pidNamespace(): string {
  try {
    return readlinkSync('/proc/self/ns/pid');
  } catch {
    return '';
  }
}

const host = crc32(hostname() + pidNamespace());
// Seconds on the monotonic clock: the same in every thread, whatever the wall clock does.
const start = Math.round(Math.abs(Number(process.hrtime.bigint() / 1_000_000n) / 1000 - process.uptime()));

export const nodeProcesses: Processes = {
  self: `${host}-${process.pid}-${start}`,

  liveness(owner) {
    const [ownerHost, pid, ownerStart] = owner.split('-').map(Number);
    if (ownerHost !== host || !pid || ownerStart === undefined) return 'unknown';
    // A restarted container gets its old process id again.
    if (pid === process.pid) return Math.abs(ownerStart - start) <= 1 ? 'alive' : 'dead';
    try {
      process.kill(pid, 0);
      return 'alive';
    } catch (error) {
      return systemCode(error) === 'ESRCH' ? 'dead' : 'unknown';
    }
  },
};
