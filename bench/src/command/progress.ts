import { printable } from '../errors.js';
import type { Observer } from '../run/runner.js';

/** A line that rewrites itself on a terminal. Elsewhere only announcements are written. */
export class Progress implements Observer {
  readonly #start = performance.now();

  constructor(private readonly stream: NodeJS.WriteStream) {}

  announce(text: string): void {
    this.clear();
    this.stream.write(`${printable(text)}\n`);
  }

  progress(done: number, total: number, text: string): void {
    if (!this.stream.isTTY) return;
    const seconds = Math.round((performance.now() - this.#start) / 1000);
    this.clear();
    this.stream.write(
      printable(`[${done + 1}/${total}, ${seconds} s] ${text}`).slice(0, (this.stream.columns || 80) - 1),
    );
  }

  clear(): void {
    if (!this.stream.isTTY) return;
    this.stream.cursorTo(0);
    this.stream.clearLine(0);
  }
}
