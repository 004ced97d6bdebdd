import type { Command } from '../command.js';
import { EXIT } from '../exit.js';
import { entries } from '../format.js';
import { warnIfEmpty } from '../hints.js';

export const clear: Command = {
  name: 'clear',
  operands: [],
  options: ['namespace', 'prefix', 'tag', 'quoted'],
  summary: 'Remove all entries, or those with a namespace, prefix or tag',

  async run(session) {
    const { prefix, tag } = session.options;
    const removed = await session.change(async (cache) => {
      session.progress.show(() => `Removing entries: ${entries(cache.count)} left`);
      const namespace = session.namespaceIn(cache);
      const count = await (namespace ?? cache).clear({ prefix, tag });
      if (namespace && count === 0) await warnIfEmpty(session, cache, namespace);
      return count;
    });
    await session.report({ removed }, `Removed ${entries(removed)}.`);
    return EXIT.done;
  },
};
