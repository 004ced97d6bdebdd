import type { FifoCache } from '../../../packages/fifo-cache/src/index.js';
import { cached, type State, trimmed, without } from './reference-queue.js';
import { type Actor, chunks, World } from './world.js';

export const LIMIT = 12;

export interface Scenario {
  title: string;
  /** The disk beforehand. Clone it. */
  world: World;
  before: State;
  after: State;
  replaced?: string;
  /** Readies a process, and gives the operation under test. */
  ready(actor: Actor): Promise<() => Promise<unknown>>;
}

/** One of each operation that changes the disk, on a cache of three 4-byte files that is exactly full. */
export async function scenarios(): Promise<Scenario[]> {
  const world = new World();
  world.ceiling = LIMIT;
  const before = ['a', 'b', 'c'].map((letter) => ({ name: `${letter}.txt`, text: world.text(letter, 4) }));
  const first = await world.spawn().open(LIMIT);
  for (const { name, text } of before) await first.cache(chunks(text), name);
  await first.close();

  const on = (title: string, after: State, run: (cache: FifoCache) => Promise<unknown>): Scenario => ({
    title,
    world,
    before,
    after,
    async ready(actor) {
      const cache = await actor.open(LIMIT);
      return () => run(cache);
    },
  });
  const caching = (title: string, name: string, text: string) => ({
    ...on(title, cached(before, name, text, LIMIT), (cache) => cache.cache(chunks(text), name)),
    replaced: name,
  });

  const empty = new World();
  const only = empty.text('o', 4);
  return [
    caching('caching with two evictions', 'd.txt', world.text('d', 7)),
    caching('replacing with a smaller file', 'b.txt', world.text('B', 2)),
    caching('replacing with an eviction', 'a.txt', world.text('A', 8)),
    on('remove', without(before, 'b.txt'), (cache) => cache.remove('b.txt')),
    on('clear', [], (cache) => cache.clear()),
    on('lowering the limit', trimmed(before, 5), (cache) => cache.setSize(5)),
    {
      title: 'opening with a lower limit',
      world,
      before,
      after: trimmed(before, 5),
      ready: async (actor) => () => actor.open(5),
    },
    {
      title: 'the first open and file',
      world: empty,
      before: [],
      after: [{ name: 'o.txt', text: only }],
      ready: async (actor) => async () => (await actor.open(LIMIT)).cache(chunks(only), 'o.txt'),
    },
  ];
}
