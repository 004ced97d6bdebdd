import { randomUUID } from 'node:crypto';
import { close, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

function closeQuietly(descriptor: number): void {
  close(descriptor, () => {});
}

const dropped = new FinalizationRegistry(closeQuietly);

/** A queue of bytes in a file without a name. It blocks, which is what holds back a source that cannot be paused. */
export class SpillFile {
  readonly #descriptor: number;
  #written = 0;
  #taken = 0;

  constructor(directory: string = tmpdir()) {
    const path = join(directory, `larder-spill-${randomUUID()}`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    dropped.register(this, this.#descriptor, this);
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
    dropped.unregister(this);
    closeQuietly(this.#descriptor);
  }
}
