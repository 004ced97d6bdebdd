import type { Labels } from '../store/changes.js';
import type { StagedValue } from '../store/staged-value.js';
import type { Sink } from './sources.js';

/** A write whose value takes time to arrive, so that later calls on its key may finish first. */
export class SlowWrite implements Sink {
  readonly key: string;
  labels: Labels;
  readonly staged: StagedValue;
  /** Its place among the instance's calls. An edit has none until it is committed. */
  order: number;
  /** What its caller is told, once that no longer depends on its own value. */
  result: Promise<boolean> | undefined;
  #isCancelled = false;

  constructor(key: string, labels: Labels, staged: StagedValue, order: number) {
    this.key = key;
    this.labels = labels;
    this.staged = staged;
    this.order = order;
  }

  /** After a disk fault a source is still read to its end: destroying it could hurt whoever shares it. */
  get wantsMore(): boolean {
    return !this.#isCancelled && !this.staged.isTooLarge;
  }

  expect(size: number): void {
    this.staged.expect(size);
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.staged.write(chunk);
  }

  /** A later change of the key has gone ahead. Dropping this one is the same as storing it just before that. */
  supersede(result: Promise<boolean>): void {
    this.result ??= result;
  }

  cancel(): void {
    this.#isCancelled = true;
    this.result ??= Promise.resolve(false);
  }
}
