import { formatSize } from './format.js';
import type { Options } from './options.js';
import type { Streams } from './streams.js';

/** Quick work ends before the first tick, and shows nothing. */
const TERMINAL_INTERVAL = 400;
const LOG_INTERVAL = 2000;

/** Tells what the command is doing, on standard error: one line that changes on a terminal, plain lines in a log. */
export class Progress {
  readonly #stream: Streams['stderr'];
  readonly #isOnTerminal: boolean;
  readonly #isForced: boolean;
  readonly #isEnabled: boolean;
  #describe: () => string = () => '';
  #timer: NodeJS.Timeout | undefined;
  #isOnScreen = false;

  constructor(stream: Streams['stderr'], { progress, 'no-progress': isSuppressed }: Options) {
    this.#stream = stream;
    this.#isOnTerminal = stream.isTTY === true && process.env.TERM !== 'dumb';
    this.#isForced = progress === true;
    this.#isEnabled = !isSuppressed && (this.#isForced || this.#isOnTerminal);
  }

  /** Starts a step. `describe` is asked only when there is something to print. */
  show(describe: () => string): void {
    if (!this.#isEnabled) return;
    this.#describe = describe;
    if (this.#isForced) this.#print();
    this.#timer ??= setInterval(() => this.#print(), this.#isOnTerminal ? TERMINAL_INTERVAL : LOG_INTERVAL).unref();
  }

  /** Passes `chunks` on, and shows how many bytes have gone by. */
  async *counting(verb: string, chunks: AsyncIterable<Buffer>, total?: number): AsyncGenerator<Buffer> {
    let bytes = 0;
    this.show(() => `${verb} ${formatSize(bytes)}${total ? ` of ${formatSize(total)}` : ''}`);
    for await (const chunk of chunks) {
      bytes += chunk.length;
      yield chunk;
    }
  }

  /** Makes way for other output. The next tick brings the line back. */
  erase(): void {
    if (this.#isOnScreen) this.#stream.write('\r\x1b[K');
    this.#isOnScreen = false;
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.erase();
  }

  #print(): void {
    const text = this.#describe();
    // A line that wraps could not be erased.
    const width = (this.#stream.columns || 80) - 1;
    this.#stream.write(this.#isOnTerminal ? `\r${text.slice(0, width)}\x1b[K` : `${text}\n`);
    this.#isOnScreen = this.#isOnTerminal;
  }
}
