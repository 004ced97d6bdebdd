import type { DiskLruCache, SerialExecutor, VerifyReport } from '../../index.js';
import type { Command } from '../command.js';
import { escapeText, showKey } from '../escaping.js';
import { EXIT } from '../exit.js';
import { counted, entries, formatCount } from '../format.js';

/** Leaves all upkeep to `close`. Opening would otherwise sweep the leftovers before they could be reported. */
const postponingExecutor: SerialExecutor = { execute() {} };

export const verify: Command = {
  name: 'verify',
  operands: [],
  options: ['repair'],
  summary: 'Check every value against its checksum',

  async run(session) {
    const { repair = false } = session.options;
    const check = (cache: DiskLruCache): Promise<VerifyReport> => {
      let done = { checked: 0, total: cache.count };
      session.progress.show(() => `Checked ${formatCount(done.checked)} of ${entries(done.total)}`);
      return cache.verify({
        repair,
        onProgress(progress) {
          done = progress;
        },
      });
    };
    const report = await (repair ? session.change(check, { executor: postponingExecutor }) : session.look(check));

    const { isJournalDamaged: journalDamaged } = session;
    const isDamaged = journalDamaged || report.damaged.length > 0;
    const needsRepair = isDamaged || report.orphans.length > 0;
    const repaired = repair && needsRepair && !session.hasFaults;
    const advice = repaired ? ' Repaired.' : needsRepair && !repair ? ' Run again with --repair to mend that.' : '';
    await session.report({ ...report, journalDamaged, repaired }, describe(report, journalDamaged) + advice);
    return isDamaged && !repair ? EXIT.damaged : EXIT.done;
  },
};

function describe({ checked, damaged, unreadable, orphans }: VerifyReport, journalDamaged: boolean): string {
  const findings = [
    damaged.length > 0 && `${formatCount(damaged.length)} damaged`,
    unreadable.length > 0 && `${formatCount(unreadable.length)} unreadable`,
    orphans.length > 0 && counted(orphans.length, 'leftover file'),
    journalDamaged && 'damage in the journal',
  ].filter(Boolean);
  return [
    ...damaged.map((key) => `damaged     ${showKey(key)}`),
    ...unreadable.map((key) => `unreadable  ${showKey(key)}`),
    ...orphans.map((path) => `leftover    ${escapeText(path)}`),
    `Checked ${entries(checked)}: ${findings.join(', ') || 'all sound'}.`,
  ].join('\n');
}
