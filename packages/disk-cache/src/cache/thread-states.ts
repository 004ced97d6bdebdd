// Asks the operating system about the thread that holds a reservation, which cannot speak for itself while it is busy.
import { readFileSync, readlinkSync } from 'node:fs';
import { isMissing, systemCode } from '../platform/errors.js';
import { nodeProcesses, type Processes } from '../platform/processes.js';

/** `'running'` includes a thread that waits in a blocking call. */
export type ThreadState = 'running' | 'stopped' | 'ended' | 'unknown';

/** Linux numbers its threads below this. */
export const THREAD_IDS = 2 ** 22;
const UNNAMED_WORKER = 0;
const MAIN_THREAD = 1;
/** `/proc` gives times in hundredths of a second. */
const TICK = 10;

/** This thread, as `/proc` shows it. There is none off Linux, or where `/proc` is that of another container. */
const ownTask = findOwnTask();

function findOwnTask(): number | undefined {
  try {
    const [pid, , task] = readlinkSync('/proc/thread-self').split('/').map(Number);
    return pid === process.pid ? task : undefined;
  } catch {
    return undefined;
  }
}

/** A number below `THREAD_IDS` by which other processes can ask about this thread. */
export function ownThread(): number {
  if (ownTask !== undefined) return ownTask === process.pid ? MAIN_THREAD : ownTask;
  const { isMainThread } = require('node:worker_threads') as typeof import('node:worker_threads');
  return isMainThread ? MAIN_THREAD : UNNAMED_WORKER;
}

/** One thread of the process that `owner` names. */
export class Thread {
  readonly #processes: Processes;
  readonly #owner: string;
  readonly #pid: number;
  readonly #id: number;

  constructor(processes: Processes, owner: string, id: number) {
    this.#processes = processes;
    this.#owner = owner;
    this.#pid = Number(owner.split('-')[1]);
    this.#id = id;
  }

  /** Cheap enough to ask several times a second. */
  hasEnded(): boolean {
    return this.#glance() === 'ended';
  }

  /** May start a process. */
  async state(): Promise<ThreadState> {
    const state = this.#glance();
    if (state !== 'exists') return state;
    // A worker thread that is blocked cannot be told from one that was terminated.
    if (this.#id !== MAIN_THREAD) return 'unknown';
    return process.platform === 'win32' ? 'running' : askPs(this.#pid);
  }

  /** Whether it sleeps, and within the last `milliseconds` started this process or an ancestor, as `execSync` does. */
  mayWaitForUs(milliseconds: number): boolean {
    if (ownTask === undefined) return false;
    try {
      if (this.#stat().state !== 'S') return false;
      const uptime = Number.parseFloat(readFileSync('/proc/uptime', 'latin1')) * 1000;
      for (let pid = process.pid; pid > 1; ) {
        const { parent, startedAt } = readStat(`/proc/${pid}/stat`);
        if (parent === this.#pid) return uptime - startedAt <= milliseconds + 2 * TICK;
        pid = parent;
      }
    } catch {
      // One of them has just ended, or is another user's.
    }
    return false;
  }

  #glance(): ThreadState | 'exists' {
    const liveness = this.#processes.liveness(this.#owner);
    if (liveness === 'dead') return 'ended';
    // The ids of simulated processes mean nothing to the system.
    if (liveness === 'unknown' || this.#processes !== nodeProcesses) return 'unknown';
    if (ownTask === undefined || this.#id === UNNAMED_WORKER) return 'exists';
    try {
      return stateOf(this.#stat().state);
    } catch (error) {
      const isGone = isMissing(error) || systemCode(error) === 'ESRCH';
      // `/proc` may hide a whole process that is another user's, and the end of a process shows in its liveness.
      return isGone && this.#id !== MAIN_THREAD ? 'ended' : 'unknown';
    }
  }

  #stat(): Stat {
    return readStat(`/proc/${this.#pid}/task/${this.#id === MAIN_THREAD ? this.#pid : this.#id}/stat`);
  }
}

interface Stat {
  state: string;
  parent: number;
  /** Milliseconds since the machine started. */
  startedAt: number;
}

/** See proc_pid_stat(5). The fields follow the program's name, which may hold any character. */
function readStat(path: string): Stat {
  const line = readFileSync(path, 'latin1');
  const fields = line.slice(line.lastIndexOf(')') + 2).split(' ');
  return { state: fields[0] ?? '', parent: Number(fields[1]), startedAt: Number(fields[19]) * TICK };
}

function stateOf(letters: string): ThreadState {
  // A killed process stays as a zombie until its parent asks for its exit status.
  if (/^[ZX]/.test(letters)) return 'ended';
  if (/^[Tt]/.test(letters)) return 'stopped';
  return letters === '' ? 'unknown' : 'running';
}

async function askPs(pid: number): Promise<ThreadState> {
  const { execFile } = require('node:child_process') as typeof import('node:child_process');
  return new Promise<string>((resolve) => {
    execFile('/bin/ps', ['-o', 'stat=', '-p', String(pid)], { timeout: 1000 }, (_error, output) => resolve(output));
  }).then(
    (output) => stateOf(output.trim()),
    () => 'unknown',
  );
}
