import { test } from 'vitest';
import { isSampled, seed } from '../support/property-settings.js';
import { ERRNOS } from '../support/simulated-disk/index.js';
import { tally } from '../support/tally.js';
import { type Mishap, strike } from './support/mishaps.js';
import { DURABILITIES, POLICIES } from './support/rig.js';
import { attempt, callsOf, describeCall, SCENARIOS, stage } from './support/scenarios.js';

const MISHAPS: Mishap[] = [
  ...ERRNOS.map((code): Mishap => ({ kind: 'fail', code, share: 0.5 })),
  { kind: 'shorten', share: 0.5 },
  ...(['ENOSPC', 'EIO', 'EROFS'] as const).map((code): Mishap => ({ kind: 'outage', code, calls: Infinity })),
  // Short enough to be ridden out, so that no caller may notice.
  { kind: 'outage', code: 'EPERM', calls: 4 },
];

// The seed picks the error for each call and the settings for each scenario, so a soak goes through them all.
test.for(SCENARIOS)('an error at every call of $name', async (scenario) => {
  const pick = Math.abs(seed + SCENARIOS.indexOf(scenario));
  const play = await stage(scenario, DURABILITIES[pick % 2], POLICIES[pick % 3], seed);
  const calls = (await callsOf(play)).filter(({ index }) => isSampled(index, 5));
  for (const call of calls) {
    const mishap = MISHAPS[Math.abs(seed + call.index) % MISHAPS.length];
    await attempt(`${JSON.stringify(mishap)} at call ${call.index}, ${describeCall(call)}`, async () => {
      const { rig } = await play(strike(mishap, call.index));
      // The process either goes on, or never gets to make up for what failed.
      if (call.index % 3 === 1) await rig.killAll();
      if (call.index % 3 === 2) await rig.losePower('dropped');
      await rig.audit();
    });
  }
  tally('error points', calls.length);
});
