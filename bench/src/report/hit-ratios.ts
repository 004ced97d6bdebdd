import { describeSharing, type Parameters } from '../workloads/scenario.js';
import { groupBy, type Row } from './report.js';

/** Both policies on one cache. */
export interface Comparison {
  parameters: Parameters;
  /** The cache's limit, in entries or in bytes. */
  limit: number;
  lru: number;
  scanResistant: number;
  /** The share of LRU's misses that the other policy was spared. Below zero, it missed more. */
  missesSaved: number;
}

/** One trace on caches whose limits have the same unit, smallest first. */
export interface Curve {
  trace: string;
  unit: 'entries' | 'bytes';
  comparisons: Comparison[];
}

export function curvesOf(rows: readonly Row[]): Curve[] {
  const unitOf = ({ parameters }: Row): Curve['unit'] => (parameters.entries === undefined ? 'bytes' : 'entries');
  const replays = rows.filter(({ trace }) => trace !== undefined);
  return groupBy(replays, (row) => `${row.trace} ${unitOf(row)}`)
    .map((group) => ({
      trace: group[0].trace as string,
      unit: unitOf(group[0]),
      comparisons: groupBy(group, ({ scenario }) => scenario)
        .flatMap((scenario) => comparisonOf(scenario) ?? [])
        .sort((a, b) => a.limit - b.limit),
    }))
    .filter(({ comparisons }) => comparisons.length > 0);
}

function comparisonOf(rows: [Row, ...Row[]]): Comparison | undefined {
  const [lru, scanResistant] = ['larder', 'scan-resistant'].map(
    (id) => rows.find(({ contender }) => contender === id)?.measures.hitRatio?.median,
  );
  if (lru === undefined || scanResistant === undefined) return undefined;
  const { parameters } = rows[0];
  const limit = parameters.entries ?? parameters.maxSize ?? 0;
  // The first request always misses, so the divisor is never zero.
  return { parameters, limit, lru, scanResistant, missesSaved: (scanResistant - lru) / (1 - lru) };
}

export function isReplayedWhole({ parameters }: Comparison): boolean {
  return describeSharing(parameters) === '';
}
