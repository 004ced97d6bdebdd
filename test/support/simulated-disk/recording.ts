import type { DiskProcess } from './process.js';

const RECORDED = ['open', 'close', 'write', 'append', 'fsync', 'mkdir', 'rmdir', 'unlink', 'link', 'rename'] as const;

/**
 * Notes what a new process does from now on, and gives a function that makes another new process do the same, all at
 * once, on an equal disk. That is how asynchronous work can come between two synchronous calls of somebody else.
 */
export function record(process: DiskProcess) {
  const calls: [name: string, parameters: unknown[]][] = [];
  for (const name of RECORDED) {
    const call = process[name].bind(process) as (...parameters: unknown[]) => never;
    process[name] = (...parameters: unknown[]) => {
      const result = call(...parameters);
      calls.push([name, parameters.map((each) => (each instanceof Uint8Array ? new Uint8Array(each) : each))]);
      return result;
    };
  }
  return (other: DiskProcess) => {
    for (const [name, parameters] of calls) other[name](...parameters);
  };
}
