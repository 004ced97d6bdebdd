import type { Call, Errno, Fault, Hook } from '../../support/simulated-disk/index.js';

/** What goes wrong with a process's calls. `share` is how much of a write lands. */
export type Mishap =
  | { kind: 'kill' }
  | { kind: 'tear'; share: number }
  | { kind: 'shorten'; share: number }
  | { kind: 'fail'; code: Errno; share: number }
  /** Every call that can fail this way does, for a number of calls. */
  | { kind: 'outage'; code: Errno; calls: number };

const CALLS_BY_NAME = ['open', 'stat', 'readdir', 'mkdir', 'rmdir', 'unlink', 'link', 'rename'];
const PASSING: Errno[] = ['EMFILE', 'EPERM', 'EBUSY'];

/** Whether the cache must ride a few such faults out, so that no caller notices them. */
export function isPassing(fault: Fault, call: Call) {
  return fault.kind === 'fail' && PASSING.includes(fault.code) && CALLS_BY_NAME.includes(call.name);
}

/** A stated limit: a folder above the cache's that may not be synced is taken to be on stable storage already. */
export function isRefusedAncestor(fault: Fault, { name, path }: Call, directory: string) {
  const isAncestor = path !== directory && directory.startsWith(path) && name !== 'mkdir';
  return isAncestor && fault.kind === 'fail' && ['EACCES', 'EPERM', 'EROFS'].includes(fault.code);
}

/** A hook that strikes `after` calls from now, or at the first call from then on that the mishap can befall. */
export function strike(mishap: Mishap, after: number): Hook {
  let countdown = after;
  let isOver = false;
  return (call) => {
    if (countdown-- > 0 || isOver) return undefined;
    if (mishap.kind === 'outage') {
      isOver = -countdown >= mishap.calls;
      return suffersOutage(mishap.code, call) ? { kind: 'fail', code: mishap.code } : undefined;
    }
    if (call.length === undefined && (mishap.kind === 'tear' || mishap.kind === 'shorten')) return undefined;
    isOver = true;
    if (mishap.kind === 'kill') return mishap;
    const bytes = Math.floor((call.length ?? 0) * mishap.share);
    return mishap.kind === 'fail' ? { kind: 'fail', code: mishap.code, bytes } : { kind: mishap.kind, bytes };
  };
}

function suffersOutage(code: Errno, { name, mutates }: Call) {
  if (code === 'ENOSPC') return mutates && !['unlink', 'rmdir', 'fsync'].includes(name);
  if (code === 'EMFILE') return name === 'open' || name === 'readdir';
  if (code === 'EROFS') return mutates;
  return code === 'EIO' || CALLS_BY_NAME.includes(name);
}
