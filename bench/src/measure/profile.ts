import { basename, dirname } from 'node:path';

/** The flags that make Node save a CPU profile as `path`, with the usual ending. */
export function profilingFlags(path: string): string[] {
  // Node puts the name inside the folder, even if the name is an absolute path.
  return ['--cpu-prof', `--cpu-prof-dir=${dirname(path)}`, `--cpu-prof-name=${basename(path)}.cpuprofile`];
}
