import { execFileSync, spawnSync } from 'node:child_process';
import type { TestContext } from 'vitest';
import { temporaryFolder } from './temporary-folder.js';

/**
 * Mounts a tmpfs of `bytes` on a new folder until the running test ends.
 * Where mounting is not allowed, the test is skipped with the reason.
 */
export function smallDisk(context: TestContext, bytes: number) {
  const folder = temporaryFolder();
  if (process.platform !== 'linux') context.skip('a small disk needs the tmpfs of Linux');
  const mount = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${bytes}`, 'tmpfs', folder], { encoding: 'utf8' });
  if (mount.status !== 0) context.skip(`cannot mount a tmpfs: ${mount.error?.message ?? mount.stderr.trim()}`);
  // Lazily, so that a failed test with files still open leaves no mount behind.
  context.onTestFinished(() => void execFileSync('umount', ['--lazy', folder]));
  return {
    folder,
    /** Read-only even for root, who ignores permissions. No file may be open for writing. */
    remount: (access: 'ro' | 'rw') => void execFileSync('mount', ['-o', `remount,${access}`, folder]),
  };
}
