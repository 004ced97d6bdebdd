import { quote } from '../../platform/errors.js';
import type { Command } from '../command.js';
import { EXIT } from '../exit.js';
import { warnIfEmpty } from '../hints.js';

export const rm: Command = {
  name: 'rm',
  operands: ['KEY...'],
  options: ['namespace', 'quoted'],
  summary: 'Remove entries by key',

  async run(session, ...operands) {
    const keys = [...new Set(operands.map((operand) => session.key(operand)))];
    const outcomes = await session.change(async (cache) => {
      const namespace = session.namespaceIn(cache);
      const removed = await Promise.all(keys.map((key) => (namespace ?? cache).remove(key)));
      if (namespace && !removed.includes(true)) await warnIfEmpty(session, cache, namespace);
      return removed;
    });
    const missing = keys.filter((_, i) => !outcomes[i]);
    for (const key of missing) {
      session.output.warn(session.hasFaults ? `${quote(key)} was not removed.` : `There is no entry ${quote(key)}.`);
    }
    await session.report({ removed: keys.length - missing.length, missing });
    return missing.length > 0 ? EXIT.noSuchKey : EXIT.done;
  },
};
