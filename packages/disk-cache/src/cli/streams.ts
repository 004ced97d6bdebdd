import { fstatSync, type Stats } from 'node:fs';
import type { Readable, Writable } from 'node:stream';

interface Device {
  readonly fd?: number;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** The part of `process` that the command talks through. */
export interface Streams {
  readonly stdin: Readable & Device;
  readonly stdout: Writable & Device;
  readonly stderr: Writable & Device;
}

/** What the shell has connected a stream to. */
export function statOf({ fd }: Device): Stats | undefined {
  return fd === undefined ? undefined : fstatSync(fd);
}
