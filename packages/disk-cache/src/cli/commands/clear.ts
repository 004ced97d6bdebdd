import type { Command } from '../command.js';
import { EXIT } from '../exit.js';
import { entries } from '../format.js';

export const clear: Command = {
  name: 'clear',
  operands: [],
  options: ['prefix', 'tag'],
  summary: 'Remove all entries, or those with a prefix or tag',

  async run(session) {
    const { prefix, tag } = session.options;
    const removed = await session.change((cache) => {
      session.progress.show(() => `Removing entries: ${entries(cache.count)} left`);
      return cache.clear({ prefix, tag });
    });
    await session.report({ removed }, `Removed ${entries(removed)}.`);
    return EXIT.done;
  },
};
