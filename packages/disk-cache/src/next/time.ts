// Processes compare stored times, so those are the wall clock's. Next reads a monotonic clock, which drifts from it.

const drift = (): number => performance.timeOrigin + performance.now() - Date.now();

/** Each conversion may be off by this many milliseconds, since the wall clock has no fractions. */
export const CONVERSION_ERROR = 2;

export function toNextTime(wallTime: number): number {
  return Math.floor(wallTime + drift());
}

export function toWallTime(nextTime: number): number {
  return Math.floor(nextTime - drift());
}
