import type { ContenderId } from '../contenders/catalogue.js';
import type { Scenario } from '../workloads/scenario.js';

export interface Turn {
  scenario: Scenario;
  contender: ContenderId;
}

/**
 * The trials of one workload, in order. Every round runs each contender once in each scenario, and every other
 * round runs backwards, so that neither a place in the order nor a slow spell of the machine falls on one of them.
 */
export function schedule(scenarios: readonly Scenario[], repeats: number): Turn[] {
  return Array.from({ length: repeats }, (_, round) => {
    const turns = scenarios
      .filter((scenario) => round === 0 || !scenario.once)
      .flatMap((scenario) => scenario.contenders.map((contender) => ({ scenario, contender })));
    return round % 2 === 0 ? turns : turns.reverse();
  }).flat();
}
