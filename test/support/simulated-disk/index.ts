export { SimulatedDisk } from './disk.js';
export { type Call, ERRNOS, type Errno, type Fault, faultAt, type Hook, ProcessKilled } from './faults.js';
export type { PowerLoss } from './power-loss.js';
export type { DiskProcess, OpenFlag, Stats } from './process.js';
export { record } from './recording.js';
