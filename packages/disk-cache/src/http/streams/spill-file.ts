import { randomUUID } from 'node:crypto';
import { close, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { closeWhenCollected } from '../../platform/when-collected.js';

/** A queue of bytes in a file without a name. It blocks, which is what holds back a source that cannot be paused. */
export class SpillFile {
  readonly #descriptor: number;
  readonly #stopWatching: () => void;
  #written = 0;
  #taken = 0;

  constructor(directory: string = tmpdir()) {
    const path = join(directory, `larder-spill-${randomUUID()}`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    this.#stopWatching = closeWhenCollected(this, this.#descriptor);
    unlinkSync(path);
  }

  append(chunk: Buffer): void {
    for (let done = 0; done < chunk.length; ) {
      done += writeSync(this.#descriptor, chunk, done, chunk.length - done, this.#written + done);
    }
    this.#written += chunk.length;
  }

  take(length: number): Buffer {
    const chunk = Buffer.allocUnsafeSlow(length);
    if (readSync(this.#descriptor, chunk, 0, length, this.#taken) < length) throw new Error('A temporary file was cut');
    this.#taken += length;
    if (this.#taken === this.#written) this.#taken = this.#written = 0;
    return chunk;
  }

  close(): void {
    this.#stopWatching();
    close(this.#descriptor, () => {});
  }
}
