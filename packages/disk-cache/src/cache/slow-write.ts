import type { Labels } from '../store/changes.js';
import type { Draft } from '../store/draft.js';
import type { Sink } from './sources.js';

/** A write whose value takes time to arrive, so that later calls on its key may finish first. */
export class SlowWrite implements Sink {
  readonly key: string;
  readonly labels: Labels;
  readonly draft: Draft;
  /** Its place among the instance's calls. An edit has none until it is committed. */
  order: number;
  /** What its caller is told, once that no longer depends on its own value. */
  verdict: Promise<boolean> | undefined;
  #isCancelled = false;

  constructor(key: string, labels: Labels, draft: Draft, order: number) {
    this.key = key;
    this.labels = labels;
    this.draft = draft;
    this.order = order;
  }

  /** After a disk fault a source is still read to its end: destroying it could hurt whoever shares it. */
  get wantsMore(): boolean {
    return !this.#isCancelled && !this.draft.isTooLarge;
  }

  expect(size: number): void {
    this.draft.expect(size);
  }

  write(chunk: Uint8Array): Promise<void> {
    return this.draft.write(chunk);
  }

  /** A later change of the key has gone ahead. Dropping this one is the same as storing it just before that. */
  overtake(verdict: Promise<boolean>): void {
    this.verdict ??= verdict;
  }

  cancel(): void {
    this.#isCancelled = true;
    this.verdict ??= Promise.resolve(false);
  }
}
