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

/** True in the soak and under `npm run test:thorough`, which have the time to try every point. */
export const isThorough = Boolean(process.env.LARDER_SOAK) || process.env.MODE === 'thorough';

/** Whether to try this point of a long series. Unless the run is thorough, the seed picks one of every `share`. */
export function isSampled(point: number, share: number) {
  const group = Math.floor(point / share);
  return isThorough || point % share === (Math.imul(seed + group, 0x9e3779b1) >>> 16) % share;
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
