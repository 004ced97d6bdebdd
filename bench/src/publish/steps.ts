/** One run of one workload, saved in a file of its own. It has every row that its targets compare. */
export interface Step {
  name: string;
  workload: string;
  options: string[];
}

function step(workload: string, options = '', name = workload): Step {
  return { name, workload, options: options.split(' ').filter(Boolean) };
}

function headline(run: number): Step[] {
  return [
    step('short-runs', '--entries 1000000', `short-runs-million-${run}`),
    step('set-read', '--sizes 1k,1MiB --concurrency 1', `set-read-${run}`),
    step('script', '', `script-${run}`),
  ];
}

/**
 * What `--publish` runs: every target, without the scenarios and peers that no target or chart needs.
 * The three runs of the headline stand far apart, so that their spread includes the machine's slow spells.
 */
export const STEPS: Step[] = [
  ...headline(1),
  step('short-runs', '--entries 1000,100000'),
  step('set-read', '--sizes 16k --concurrency 1', 'set-read-16k'),
  step('set-read', '--sizes 1k --concurrency 32 --peers lmdb,floor', 'set-read-at-once'),
  step('stream', '--concurrency 1'),
  step('churn', '--peers none'),
  step('policy'),
  step('processes', '--peers none'),
  step('fifo'),
  step('keyv'),
  step('unstorage'),
  step('memoize'),
  step('secure'),
  step('http'),
  ...headline(2),
  step('short-runs-cases', '--entries 1000,1000000'),
  step('short-runs-10m'),
  step('open', '--peers json-index'),
  step('busy-writer'),
  step('long-running'),
  step('compaction'),
  step('memory', '--peers none'),
  ...headline(3),
];

/** A trace is no part of the project, so it is replayed only when one is given. */
export function traceStep(fileName: string): Step {
  return step('trace', '--peers none', `trace-${fileName.replace(/[^\p{L}\p{N}]+/gu, '-')}`);
}
