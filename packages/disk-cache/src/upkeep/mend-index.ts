import type { Journal } from '../journal/journal.js';
import { LarderError } from '../platform/errors.js';
import type { Upkeep } from './upkeep.js';

/**
 * For before a record that counts only if `key` has its entry. If an index file has gone, a new process would find no
 * such entry and take the record for void, so the index is written again first. Gives a promise only in that case.
 */
export type MendIndex = (key: string) => Promise<void> | undefined;

export function indexMender(journal: Journal, upkeep: Pick<Upkeep, 'canTrim' | 'run'>): MendIndex {
  const mend = async (): Promise<void> => {
    await journal.inspect(false);
    if (journal.replay?.hasLostFiles) await upkeep.run('flush');
    await journal.catchUp();
    if (!journal.replay?.hasLostFiles) return;
    throw new LarderError('ERR_DAMAGED', 'A file of the index is missing, and could not be written again.');
  };
  return (key) => (upkeep.canTrim && journal.index.get(key) && journal.lacksFiles() ? mend() : undefined);
}
