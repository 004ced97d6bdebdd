import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { systemCode } from './errors.js';

export type Liveness = 'alive' | 'dead' | 'unknown';

/** Who made a file, and a guess at whether they still run. The guess decides when to tidy, never what is true. */
export interface Processes {
  /** Names this process and its worker threads: `<host>-<pid>-<start>`. */
  readonly self: string;
  liveness(owner: string): Liveness;
}

interface Identity {
  /** Stands for all processes that see the same ids, and measure `start` in the same way. */
  readonly host: number;
  readonly start: number;
  readonly hasProc: boolean;
  readonly name: string;
}

let identity: Identity | undefined;

export const nodeProcesses: Processes = {
  get self() {
    identity ??= identify();
    return identity.name;
  },

  liveness(owner) {
    identity ??= identify();
    const { host, start, hasProc } = identity;
    const [ownerHost, pid, ownerStart] = owner.split('-').map(Number);
    if (ownerHost !== host || !pid || ownerStart === undefined) return 'unknown';
    // A restarted container gets its old process id again.
    if (pid === process.pid) return Math.abs(ownerStart - start) <= (hasProc ? 0 : 1) ? 'alive' : 'dead';
    const status = hasProc ? statusOf(pid) : undefined;
    // Another start means that the id has gone to a new process.
    if (status) return status.isZombie || status.start !== ownerStart ? 'dead' : 'alive';
    try {
      process.kill(pid, 0);
      return 'alive';
    } catch (error) {
      return systemCode(error) === 'ESRCH' ? 'dead' : 'unknown';
    }
  },
};

function identify(): Identity {
  const status = statusOf('self');
  // A /proc that shows another namespace's ids is of no use.
  const hasProc = status?.pid === process.pid;
  // Seconds on the monotonic clock are the same in every thread too, whatever the wall clock does.
  const start = hasProc ? status.start : Math.round(Math.abs(Number(process.hrtime.bigint()) / 1e9 - process.uptime()));
  // Containers can share a folder and a host name and still not see each other's process ids, or the same clock.
  const host = hash(`${hostname()} ${hasProc} ${namespace('pid')} ${namespace('time')}`);
  return { host, start, hasProc, name: `${host}-${process.pid}-${start}` };
}

/** Fields 1, 3 and 22 of proc_pid_stat(5). The command's name lies between them, and may hold anything. */
function statusOf(pid: number | 'self'): { pid: number; isZombie: boolean; start: number } | undefined {
  if (process.platform !== 'linux') return undefined;
  try {
    const text = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
    const start = Number(fields[19]);
    if (!Number.isSafeInteger(start)) return undefined;
    return { pid: Number.parseInt(text, 10), isZombie: fields[0] === 'Z' || fields[0] === 'X', start };
  } catch {
    return undefined;
  }
}

function namespace(kind: 'pid' | 'time'): string {
  try {
    return readlinkSync(`/proc/self/ns/${kind}`);
  } catch {
    return '';
  }
}

/** FNV-1a, in 32 bits. */
function hash(text: string): number {
  return Buffer.from(text).reduce((sum, byte) => Math.imul(sum ^ byte, 0x01000193), 0x811c9dc5) >>> 0;
}
