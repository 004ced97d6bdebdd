import type { Row, Verdict } from '../report/report.js';
import { TARGETS } from './targets.js';

const HOLDS: Record<Verdict['bound'], (measured: number, target: number) => boolean> = {
  'at least': (measured, target) => measured >= target,
  'more than': (measured, target) => measured > target,
  'at most': (measured, target) => measured <= target,
  under: (measured, target) => measured < target,
};

/** Every target, judged by its worst scenario in its worst run. A ratio never joins the rows of two runs. */
export function judge(...runs: (readonly Row[])[]): Verdict[] {
  return TARGETS.map(({ read, ...target }) => {
    const worst = target.bound === 'at least' || target.bound === 'more than' ? Math.min : Math.max;
    const byRun = runs.map(read).flatMap((figures) => (figures.length > 0 ? worst(...figures) : []));
    if (byRun.length === 0) return { ...target, status: 'not measured' };
    const measured = worst(...byRun);
    const status = HOLDS[target.bound](measured, target.target) ? 'met' : 'missed';
    return { ...target, measured, ...(byRun.length > 1 && { byRun }), status };
  });
}
