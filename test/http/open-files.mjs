import { readdirSync, readlinkSync } from 'node:fs';

/** How many files of a directory this process has open. Linux only. */
export function openFilesIn(directory) {
  return readdirSync('/proc/self/fd').filter((descriptor) => {
    try {
      return readlinkSync(`/proc/self/fd/${descriptor}`).startsWith(directory);
    } catch {
      return false;
    }
  }).length;
}
