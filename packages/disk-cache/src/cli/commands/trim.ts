import type { Command } from '../command.js';
import { EXIT } from '../exit.js';
import { entries, formatCount, formatSize } from '../format.js';
import { parseCount, parseSize } from '../quantities.js';

export const trim: Command = {
  name: 'trim',
  operands: [],
  options: ['max-size', 'max-count'],
  summary: 'Drop expired entries, then the least recently used down to a limit',

  async run(session) {
    const { 'max-size': maxSize, 'max-count': maxCount } = session.options;
    const limits = {
      maxSize: maxSize === undefined ? Infinity : parseSize('--max-size', maxSize),
      maxFileCount: maxCount === undefined ? Infinity : parseCount('--max-count', maxCount),
    };
    const result = await session.change(async (cache) => {
      session.progress.show(() => `Trimming: ${entries(cache.count)} and ${formatSize(cache.size)} left`);
      await cache.setLimits(limits);
      await cache.trim();
      const { evictions: evicted, expirations: expired } = cache.stats();
      const result = { evicted, expired, count: cache.count, size: cache.size };
      // Closing trims again, and would evict what an application has written meanwhile without a word.
      await cache.setLimits({ maxSize: Infinity, maxFileCount: Infinity });
      return result;
    });
    const dropped = `Evicted ${entries(result.evicted)} and dropped ${formatCount(result.expired)} expired.`;
    await session.report(result, `${dropped} Left: ${entries(result.count)}, ${formatSize(result.size)}.`);
    return EXIT.done;
  },
};
