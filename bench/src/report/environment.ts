import { statfsSync } from 'node:fs';
import * as os from 'node:os';
import { formatSize } from '../units.js';

export interface Environment {
  node: string;
  system: string;
  processor: string;
  cores: number;
  memory: number;
  fileSystem?: string;
  /** The one-minute load average before the run. */
  load: number;
}

/** By the magic numbers of Linux's statfs(2). ext2 and ext3 share that of ext4. */
const FILE_SYSTEMS = new Map([
  [0xef53, 'ext4'],
  [0x58465342, 'XFS'],
  [0x9123683e, 'Btrfs'],
  [0x2fc12fc1, 'ZFS'],
  [0xf2f52010, 'F2FS'],
  [0x794c7630, 'overlayfs'],
  [0x01021994, 'tmpfs'],
  [0x6969, 'NFS'],
]);

export function environmentOf(directory: string): Environment {
  return {
    node: process.versions.node,
    system: `${os.type()} ${os.arch()}`,
    processor: os.cpus()[0]?.model.trim() ?? 'unknown processor',
    cores: os.availableParallelism(),
    memory: os.totalmem(),
    fileSystem: process.platform === 'linux' ? FILE_SYSTEMS.get(statfsSync(directory).type) : undefined,
    load: os.loadavg()[0] ?? 0,
  };
}

export function describeEnvironment({ node, system, processor, cores, memory, fileSystem }: Environment): string {
  return [`Node ${node}`, system, `${processor} (${cores} cores)`, formatSize(memory), fileSystem]
    .filter(Boolean)
    .join(', ');
}

/** Reasons not to believe the figures. */
export function cautions({ fileSystem, load, cores }: Environment): string[] {
  return [
    fileSystem === 'tmpfs' && 'The folder is on tmpfs, which is memory. Give --directory to measure a disk.',
    load > cores / 2 && `The machine was busy when the run began (load ${load.toFixed(1)} on ${cores} cores).`,
  ].filter((caution) => caution !== false);
}
