import fc from 'fast-check';
import { describe, test } from 'vitest';
import { isThorough, propertySettings, scaled } from '../support/property-settings.js';
import { execute, type Pace, programs, type Trouble } from './support/commands.js';

const RUNS: [Pace, number][] = [
  ['one at a time', 10],
  ['overlapping', 25],
  ['racing', 25],
];
const TROUBLES: Trouble[][] = [
  [],
  ['kills', 'removal of the directory'],
  ['kills', 'power loss'],
  ['errors'],
  ['errors', 'kills', 'power loss'],
];

describe.for(RUNS)('one to three instances keep every promise, with calls %s,', ([pace, runs]) => {
  for (const troubles of TROUBLES) {
    test(`under ${troubles.join(', ') || 'no fault'}`, { timeout: scaled(60_000) + 60_000 }, async () => {
      await fc.assert(
        fc.asyncProperty(programs(pace, troubles), execute),
        propertySettings(isThorough ? runs : runs / 2),
      );
    });
  }
});
