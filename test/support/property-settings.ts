import { tally } from './tally.js';

const DEFAULT_SEED = 20_240_229;

function numberFrom(variable: string, fallback: number) {
  const text = process.env[variable];
  if (!text) return fallback;
  if (!Number.isFinite(Number(text))) throw new Error(`${variable} must be a number, not ${JSON.stringify(text)}`);
  return Number(text);
}

/** The seed of every random choice in the tests: LARDER_SEED, or a fixed one. */
export const seed = numberFrom('LARDER_SEED', DEFAULT_SEED);

const scale = numberFrom('LARDER_SCALE', 1);

/** A number of runs or rounds, or a test's timeout, multiplied by LARDER_SCALE. */
export function scaled(count: number) {
  return Math.max(1, Math.round(count * scale));
}

/**
 * Parameters for `fc.assert`. To replay a failure, run that one test with LARDER_SEED and LARDER_PATH set to the
 * seed and path that fast-check printed.
 */
export function propertySettings(runs: number) {
  const path = process.env.LARDER_PATH;
  tally('property runs', scaled(runs));
  return { seed, numRuns: scaled(runs), ...(path ? { path } : {}) };
}
