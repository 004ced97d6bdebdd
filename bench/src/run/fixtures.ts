import { availableParallelism } from 'node:os';
import type { ContenderId } from '../contenders/catalogue.js';
import type { Contents } from '../jobs/fill.js';
import { syncFileSystem } from '../measure/files.js';
import type { Workspace } from './workspace.js';

/** The filled cache that one trial starts from. */
export interface Need {
  contender: ContenderId;
  contents: Contents;
  /** Its trials work in the cache itself, one after another, since it is too slow to copy. */
  inPlace: boolean;
}

interface Fixture {
  need: Need;
  trialsLeft: number;
  /** Rejects if the fill failed. */
  folder?: Promise<string>;
}

const MOST_FILLS_AT_ONCE = 4;

function keyOf({ contender, contents, inPlace }: Need): string {
  return [contender, contents.size, contents.entries, inPlace].join();
}

/** The filled caches of a run. Each is filled once, however many trials start from it. */
export class Fixtures {
  readonly #fixtures = new Map<string, Fixture>();

  /** `needs` has an item for every trial. */
  constructor(
    private readonly workspace: Workspace,
    needs: Need[],
  ) {
    for (const need of needs) {
      const trialsLeft = 1 + (this.#fixtures.get(keyOf(need))?.trialsLeft ?? 0);
      this.#fixtures.set(keyOf(need), { need, trialsLeft });
    }
  }

  get count(): number {
    return this.#fixtures.size;
  }

  /** Nothing is being timed yet, so the fills may share the cores. The largest start first, to end together. */
  async fillAll(fill: (need: Need, folder: string) => Promise<unknown>): Promise<void> {
    const bySize = [...this.#fixtures.values()].sort((a, b) => b.need.contents.entries - a.need.contents.entries);
    const queue = bySize.values();
    const lane = async (): Promise<void> => {
      for (const fixture of queue) {
        fixture.folder = this.workspace.newFolder().then((folder) => fill(fixture.need, folder).then(() => folder));
        // The trials that needed it report the failure.
        await fixture.folder.catch(() => {});
      }
    };
    await Promise.all(Array.from({ length: Math.min(availableParallelism(), MOST_FILLS_AT_ONCE) }, lane));
    syncFileSystem(this.workspace.root);
  }

  /** A folder for one trial. The last trial needs no copy, which spares copying the largest caches at all. */
  async take(need: Need): Promise<{ folder: string; isCopy: boolean }> {
    const fixture = this.#fixtures.get(keyOf(need)) as Required<Fixture>;
    const folder = await fixture.folder;
    const isCopy = --fixture.trialsLeft > 0 && !need.inPlace;
    return { folder: isCopy ? await this.workspace.newFolder(folder) : folder, isCopy };
  }
}
