import assert from 'node:assert/strict';
import { FifoCache } from '../../../packages/fifo-cache/src/index.js';
import { type DiskProcess, type Hook, SimulatedDisk } from '../../support/simulated-disk/index.js';
import type { State } from './reference-queue.js';
import { simulatedPlatform } from './simulated-platform.js';

export const FOLDER = '/cache/managed';
export const STATE = `${FOLDER}/.larder-fifo-1`;

const PUBLISHED = /^\/cache\/managed\/[^/]+\.txt$/;
let lastOwner = 0;

export type Actor = ReturnType<World['spawn']>;

/** In two chunks, so that there is a half-written state to crash in. */
export async function* chunks(text: string) {
  yield text.slice(0, text.length >> 1);
  yield text.slice(text.length >> 1);
}

/** A simulated disk with caches on it, watched between any two calls. File names end in `.txt`. */
export class World {
  readonly disk: SimulatedDisk;
  /** What the published files may add up to at any instant. */
  ceiling = Infinity;
  /** Collected, because the cache would take an exception from the disk for a disk error. */
  readonly #violations: string[] = [];
  readonly #texts: Set<string>;
  readonly #processes = new Map<string, DiskProcess>();

  constructor(disk = new SimulatedDisk(), texts = new Set<string>()) {
    this.disk = disk;
    this.#texts = texts;
  }

  /** The disk as it is now, with all its processes gone. */
  clone() {
    const copy = new World(this.disk.clone(), this.#texts);
    copy.ceiling = this.ceiling;
    copy.#violations.push(...this.#violations);
    return copy;
  }

  /** Content that published files are allowed to have. */
  text(letter: string, size: number) {
    const text = letter.repeat(size);
    this.#texts.add(text);
    return text;
  }

  spawn() {
    const owner = `process-${++lastOwner}`;
    let changed = false;
    const process = this.disk.spawn((call) => {
      if (changed) this.#inspect();
      changed = call.mutates && [call.path, call.target].some((path) => path?.endsWith('.txt'));
      return actor.hook?.(call);
    });
    this.#processes.set(owner, process);
    const isRunning = (other: string) => this.#processes.get(other)?.dead === false;
    const platform = simulatedPlatform(process, owner, isRunning, () => actor.pause?.());
    const actor = {
      process,
      hook: undefined as Hook | undefined,
      pause: undefined as (() => Promise<void> | undefined) | undefined,
      open: (maxSize: number) => FifoCache.openOn(platform, { directory: '/cache', maxSize }),
      /** How the work ends, or that the process died first. */
      outcome: <T>(work: Promise<T>): Promise<{ value?: T; error?: Error & { code: string }; died?: true }> =>
        Promise.race([
          work.then(
            (value) => ({ value }),
            (error) => ({ error }),
          ),
          process.death.then(() => ({ died: true as const })),
        ]),
    };
    return actor;
  }

  /** What a cache lists. Fails if a rule was broken so far, or if the list and the disk disagree. */
  async state(cache: FifoCache): Promise<State> {
    const listed = await cache.list();
    const files = this.#inspect();
    assert.deepEqual(this.#violations, []);
    assert.deepEqual(listed.map(({ path }) => path).sort(), [...files.keys()].sort());
    assert.equal(this.disk.openHandles, 0);
    return listed.map(({ name, path }) => ({ name, text: files.get(path) ?? '' }));
  }

  /** Files beyond the tag, the published ones, and a ticket for each of those. */
  leftovers() {
    const paths = [...this.disk.files().keys()].filter((path) => !path.endsWith('/CACHEDIR.TAG'));
    const tickets = paths.filter((path) => path.startsWith(`${STATE}/tickets/`));
    const published = paths.filter((path) => PUBLISHED.test(path));
    const rest = paths.filter((path) => !tickets.includes(path) && !published.includes(path));
    return tickets.length === published.length ? rest : [...rest, ...tickets];
  }

  #inspect() {
    const files = new Map<string, string>();
    let total = 0;
    for (const [path, bytes] of this.disk.files()) {
      if (!PUBLISHED.test(path)) continue;
      files.set(path, `${bytes}`);
      total += bytes.length;
      if (!this.#texts.has(`${bytes}`)) this.#violations.push(`${path} is not whole`);
    }
    if (total > this.ceiling) this.#violations.push(`${total} bytes are published, over ${this.ceiling}`);
    return files;
  }
}

export function assertOneOf(state: State, allowed: State[], where: string) {
  const found = JSON.stringify(state);
  assert.ok(
    allowed.some((each) => JSON.stringify(each) === found),
    `${where}: ${found} is none of ${JSON.stringify(allowed)}`,
  );
}
