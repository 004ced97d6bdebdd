// The age of a response. The wall clock can be set back, so the machine's uptime is asked too, and the older age wins.
import { readFileSync } from 'node:fs';
import { hostname, uptime } from 'node:os';

export interface Times {
  /** When the request was sent, in milliseconds since the epoch. */
  requestedAt: number;
  /** When the response's head arrived. */
  receivedAt: number;
  /** The same moment by a clock that cannot be set: the name of that clock, and its milliseconds. */
  uptime?: [string, number] | undefined;
}

interface SteadyClock {
  name: string;
  now(): number;
  /** By how much two readings may overstate the time between them. */
  resolution: number;
}

/** A wall clock that is this little behind a stored time has only been adjusted. */
const SMALL_STEP = 1000;

let steadyClock: SteadyClock | undefined;

function steady(): SteadyClock {
  steadyClock ??= machineClock() ?? { name: `process ${Math.random()}`, now: () => performance.now(), resolution: 1 };
  return steadyClock;
}

/** Deno may withhold these. */
function machineClock(): SteadyClock | undefined {
  try {
    const isLinux = process.platform === 'linux';
    // Elsewhere a reboot keeps the name. That is harmless: the difference then understates the age.
    const name = isLinux ? readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').slice(0, 13) : hostname();
    const resolution = [uptime(), uptime()].every(Number.isInteger) ? 1000 : 20;
    return { name, now: cheapUptime(), resolution };
  } catch {
    return undefined;
  }
}

/** Asking the system would slow down a hit. The process's clock fills in, but only briefly, as it stops in sleep. */
function cheapUptime(): () => number {
  let [reading, readAt] = [0, -Infinity];
  return () => {
    const now = performance.now();
    if (now < readAt || now > readAt + 1000) [reading, readAt] = [uptime() * 1000, now];
    return Math.round(reading + now - readAt);
  };
}

/** Call as a request is sent, and call the result as the head of its response arrives. */
export function startTiming(): () => Times {
  const [wallStart, steadyStart] = [Date.now(), performance.now()];
  return () => {
    const receivedAt = Date.now();
    const requestedAt = Math.min(wallStart, receivedAt - Math.floor(performance.now() - steadyStart));
    return { requestedAt, receivedAt, uptime: [steady().name, steady().now()] };
  };
}

export function timesOf({ requestedAt, receivedAt, uptime }: Times): Times {
  return { requestedAt, receivedAt, uptime };
}

/** Milliseconds since a response arrived. If the wall clock was set back past that moment, at least `presumed`. */
export function timeSince({ receivedAt, uptime }: Times, presumed: () => number): number {
  const { name, now, resolution } = steady();
  const byWall = Date.now() - receivedAt;
  const byUptime = uptime?.[0] === name ? now() - uptime[1] - resolution : undefined;
  if (byWall >= -SMALL_STEP) return Math.max(0, byWall, byUptime ?? 0);
  return byUptime === undefined ? Infinity : Math.max(byUptime, presumed());
}
