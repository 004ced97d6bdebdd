// A real ext4 file system in an image file, whose power can be cut.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const IMAGE_SIZE = 256 * 2 ** 20;

const run = (program, ...args) => void execFileSync(program, args, { stdio: 'pipe' });

export function mountImage() {
  const home = mkdtempSync(join(tmpdir(), 'larder-power-'));
  const [image, folder] = [join(home, 'image'), join(home, 'disk')];
  // No commit by the clock, so that only a sync is sure to save anything.
  const mount = () => run('mount', '-t', 'ext4', '-o', 'loop,commit=600', image, folder);
  const remove = () => {
    spawnSync('umount', ['--lazy', folder]);
    rmSync(home, { recursive: true });
  };
  try {
    mkdirSync(folder);
    writeFileSync(image, '');
    truncateSync(image, IMAGE_SIZE);
    run('mkfs.ext4', '-q', '-F', image);
    mount();
  } catch (error) {
    remove();
    throw error;
  }
  return {
    folder,
    remove,
    /** From here on nothing reaches the image, not even the file system's own log. */
    cutPower() {
      // Only ever on the image: a failed mount would leave `folder` on the machine's own disk.
      run('mountpoint', '-q', folder);
      run('xfs_io', '-x', '-c', 'shutdown', folder);
    },
    /** No file may be open. */
    restart() {
      run('umount', folder);
      mount();
    },
  };
}

/** Tries it once, and gives `undefined` if it works. */
export function reasonNotToCutPower() {
  if (process.platform !== 'linux') return 'it needs the ext4 of Linux';
  if (spawnSync('xfs_io', ['-V']).status !== 0) return 'it needs xfs_io, from the package xfsprogs';
  try {
    mountImage().remove();
    return undefined;
  } catch (error) {
    return `an ext4 image cannot be mounted: ${String(error.stderr ?? '').trim() || error.message}`;
  }
}
