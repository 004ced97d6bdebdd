import { SHORT_RUN } from '../jobs/short-runs.js';
import { formatDuration, formatNumber, formatSize } from '../units.js';
import type { Row, Verdict } from './report.js';

export function formatRatio(ratio: number): string {
  return `${formatNumber(ratio)}x`;
}

export function formatPercent(share: number): string {
  // Adding zero turns -0 into 0.
  return `${(Math.round(1000 * share) / 10 + 0).toFixed(1)}%`;
}

/** Opening and a short run each happen once, so they are given as a time. */
export function formatRate(row: Row): string {
  const { median } = row.measures.rate;
  if (row.phase === 'open' || row.phase === SHORT_RUN) return formatDuration(1000 / median);
  return `${row.rateUnit === 'bytes' ? formatSize(median) : formatNumber(median)}/s`;
}

const UNITS = { ratio: formatRatio, bytes: formatSize, milliseconds: formatDuration };

export function formatTarget({ bound, unit, target }: Verdict): string {
  return `${bound} ${UNITS[unit](target)}`;
}

/** The figure, or the range of the figures of several runs. */
export function formatMeasured({ unit, measured, byRun }: Verdict): string {
  if (byRun) return [Math.min(...byRun), Math.max(...byRun)].map(UNITS[unit]).join(' to ');
  return measured === undefined ? '' : UNITS[unit](measured);
}
