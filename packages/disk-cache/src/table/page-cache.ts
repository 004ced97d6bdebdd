import { PAGE_SIZE } from './format.js';

const FIRST_FRAMES = 64;
const MAX_FRAMES = (32 * 2 ** 20) / PAGE_SIZE;

/** By page of one file, the frame that holds it. Frame 0 is never used, and means none. */
export type PageMap = Int32Array;

/** Holds pages of tables in one buffer, which grows to a bound. Then those not used lately make way, by CLOCK. */
export class PageCache {
  /** Two views of the frames. Taking a frame may replace them. */
  bytes: Buffer = Buffer.allocUnsafeSlow(FIRST_FRAMES * PAGE_SIZE);
  words: Int32Array = new Int32Array(this.bytes.buffer);
  /** Readers set a frame's byte whenever they use it. */
  readonly used = new Uint8Array(MAX_FRAMES);
  readonly #maps: (PageMap | undefined)[] = [undefined];
  readonly #pages: number[] = [0];
  readonly #free: number[] = [];
  #hand = 0;

  /** A frame to read a page into. It is up for reuse until `keep` is called. */
  take(): number {
    const free = this.#free.pop();
    if (free !== undefined) return free;
    if (this.#maps.length === MAX_FRAMES) return this.#evict();
    if (this.#maps.length * PAGE_SIZE === this.bytes.length) this.#grow();
    this.#pages.push(0);
    return this.#maps.push(undefined) - 1;
  }

  keep(frame: number, map: PageMap, page: number): void {
    map[page] = frame;
    this.#maps[frame] = map;
    this.#pages[frame] = page;
    this.used[frame] = 0;
  }

  /** Frees the frames of a file that is no longer read. */
  forget(map: PageMap): void {
    // By frame and not by page, so that it costs what was read and not what the file holds.
    for (let frame = this.#maps.indexOf(map); frame !== -1; frame = this.#maps.indexOf(map, frame)) {
      map[this.#pages[frame] as number] = 0;
      this.#maps[frame] = undefined;
      this.#free.push(frame);
    }
  }

  #grow(): void {
    const larger = Buffer.allocUnsafeSlow(Math.min(8 * this.bytes.length, MAX_FRAMES * PAGE_SIZE));
    this.bytes.copy(larger);
    this.bytes = larger;
    this.words = new Int32Array(larger.buffer);
  }

  #evict(): number {
    for (;;) {
      this.#hand = (this.#hand % (MAX_FRAMES - 1)) + 1;
      if (this.used[this.#hand] === 0) break;
      this.used[this.#hand] = 0;
    }
    const map = this.#maps[this.#hand];
    if (map) map[this.#pages[this.#hand] as number] = 0;
    this.#maps[this.#hand] = undefined;
    return this.#hand;
  }
}
