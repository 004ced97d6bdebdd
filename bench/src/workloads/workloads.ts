import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { LARGE_CACHE_WORKLOADS } from './large-caches.js';
import { LAYER_WORKLOADS } from './layers.js';
import { RATE_WORKLOADS } from './rates.js';
import type { Scenario, Workload } from './scenario.js';
import type { Settings } from './settings.js';
import { SHORT_RUN_WORKLOADS } from './short-runs.js';
import { traceScenarios } from './trace-scenarios.js';

export const WORKLOADS: Record<string, Workload> = {
  ...RATE_WORKLOADS,
  ...SHORT_RUN_WORKLOADS,
  ...LARGE_CACHE_WORKLOADS,
  trace: { summary: 'the hit ratio of both policies on --trace, or on a generated trace', scenarios: traceScenarios },
  ...LAYER_WORKLOADS,
};

export const DEFAULT_WORKLOADS = Object.keys(WORKLOADS).filter((name) => WORKLOADS[name]?.isDefault);

/** The scenarios of each chosen workload, with the chosen peers. */
export function plan(settings: Settings): Scenario[][] {
  const takesPart = (id: ContenderId): boolean => CONTENDERS[id].own === true || settings.peers.includes(id);
  return settings.workloads.map((workload) =>
    (WORKLOADS[workload] as Workload)
      .scenarios(settings)
      .map((scenario) => ({ ...scenario, workload, contenders: scenario.contenders.filter(takesPart) })),
  );
}
