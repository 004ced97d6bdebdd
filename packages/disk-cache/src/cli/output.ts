import { messageOf, systemCode } from '../platform/errors.js';
import { escapeText } from './escaping.js';
import { EXIT, Failure } from './exit.js';
import type { Streams } from './streams.js';

const BATCH_LENGTH = 64 * 2 ** 10;
const READER_GONE = new Set<string | undefined>(['EPIPE', 'ECONNRESET', 'EOF']);

/** Results go to standard output, at the reader's pace, and messages to standard error. */
export class Output {
  /** The reader has gone, as `head` does. That is no error: further output is dropped, and loops may stop. */
  isClosed = false;
  beforeWrite: () => void = () => {};
  readonly #streams: Streams;
  #lines = '';

  constructor(streams: Streams) {
    this.#streams = streams;
    // A write's callback hears of its failure. Without a listener the failure would also end the process.
    streams.stdout.on('error', () => {});
    streams.stderr.on('error', () => {});
  }

  /** Lines are gathered into large writes. */
  async line(text: string): Promise<void> {
    this.#lines += `${text}\n`;
    if (this.#lines.length >= BATCH_LENGTH) await this.flush();
  }

  async flush(): Promise<void> {
    const lines = this.#lines;
    this.#lines = '';
    await this.write(lines);
  }

  async write(data: string | Uint8Array): Promise<void> {
    if (this.isClosed || data.length === 0) return;
    if (this.#streams.stdout.isTTY) this.beforeWrite();
    try {
      await new Promise<void>((resolve, reject) => {
        this.#streams.stdout.write(data, (error) => (error ? reject(error) : resolve()));
      });
    } catch (error) {
      this.isClosed = true;
      if (READER_GONE.has(systemCode(error))) return;
      throw new Failure(EXIT.diskFault, `Standard output could not be written: ${messageOf(error)}`);
    }
  }

  warn(message: string): void {
    this.beforeWrite();
    this.#streams.stderr.write(`larder: ${escapeText(message)}\n`);
  }
}
