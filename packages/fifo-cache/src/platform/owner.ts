// Tells a crashed writer from one that is only slow or paused.
import { createHash } from 'node:crypto';
import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { hasCode } from '../errors.js';

/** Process ids mean something only within one host and, on Linux, one namespace. */
const scope = createHash('sha256')
  .update(hostname() + fromProc(() => readlinkSync('/proc/self/ns/pid')))
  .digest('hex')
  .slice(0, 8);

export const thisProcess = `${scope}-${process.pid}-${statusOf(process.pid).start}`;

export function isRunning(owner: string): boolean | undefined {
  if (owner === thisProcess) return true;
  const [ownerScope, pid, started] = owner.split('-');
  if (ownerScope !== scope) return undefined;
  try {
    process.kill(Number(pid), 0);
  } catch (error) {
    if (hasCode(error, 'ESRCH')) return false;
  }
  const { state, start } = statusOf(Number(pid));
  // A zombie is dead, and another start time means that the id has gone to a new process.
  return state !== 'Z' && (!started || !start || started === start);
}

/** Fields 3 and 22 of proc_pid_stat(5), counted from behind the command's name, which may hold spaces. */
function statusOf(pid: number): { state: string; start: string } {
  const fields = fromProc(() => readFileSync(`/proc/${pid}/stat`, 'latin1').split(') ').at(-1)).split(' ');
  return { state: fields[0] ?? '', start: fields[19] ?? '' };
}

function fromProc(read: () => string | undefined): string {
  try {
    return read() ?? '';
  } catch {
    return '';
  }
}
