export const ERRNOS = ['ENOSPC', 'EIO', 'EMFILE', 'EACCES', 'EROFS', 'EPERM', 'EBUSY'] as const;
export type Errno = (typeof ERRNOS)[number];

/** A call that is about to be made. */
export interface Call {
  /** How many calls this process made before. */
  index: number;
  /** The method of `DiskProcess`. */
  name: string;
  /** For a descriptor, the path it was opened by; for `rename` and `link`, the source. */
  path: string;
  /** The new path of `rename` and `link`. */
  target?: string;
  /** The bytes offered to `write` and `append`. */
  length?: number;
  /** The bytes asked of `read`. */
  range?: { start: number; end: number };
  /** False where dying here leaves the same disk as dying at the next call. */
  mutates: boolean;
}

export type Fault =
  /** The process dies and the call has no effect. */
  | { kind: 'kill' }
  /** The process dies, after `bytes` of a write have landed. */
  | { kind: 'tear'; bytes: number }
  /** A write takes at most `bytes` and says so. Other calls are unaffected. */
  | { kind: 'shorten'; bytes: number }
  /** The call throws, after `bytes` of a write have landed (none by default). A failed `close` still closes. */
  | { kind: 'fail'; code: Errno; bytes?: number };

/** Runs before every call. It may also act on the disk through another process, to stage a race. */
export type Hook = (call: Call) => Fault | undefined;

/** A hook that injects one fault, `calls` calls after it is installed. */
export function faultAt(calls: number, fault: Fault): Hook {
  let remaining = calls;
  return () => (remaining-- === 0 ? fault : undefined);
}

/** Thrown by the call that a process dies in, and by all its later ones. */
export class ProcessKilled extends Error {}

export function systemError(code: string, path: string) {
  // Most of these are expected and caught at once, and taking their stacks would slow every test.
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const error = Object.assign(new Error(`${code}: simulated, '${path}'`), { code, path });
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}
