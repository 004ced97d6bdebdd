import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { isSampled, seed } from '../support/property-settings.js';
import { type Call, type Fault, faultAt, type PowerLoss } from '../support/simulated-disk/index.js';
import { tally } from '../support/tally.js';
import { DURABILITIES, POLICIES, type Rig } from './support/rig.js';
import { attempt, callsOf, describeCall, SCENARIOS, stage } from './support/scenarios.js';

function deathsAt({ mutates, length }: Call): Fault[] {
  const tears: Fault[] = length ? [{ kind: 'tear', bytes: 1 + ((Math.abs(seed) + length) % (length - 1 || 1)) }] : [];
  return mutates ? [{ kind: 'kill' }, ...tears] : [];
}

/** Each number keeps another mix of what was not synced. Around deletions and the journal's folder the mix matters most. */
function powerLossesAt({ index, name, path }: Call): PowerLoss[] {
  const mixes = Array.from(
    { length: name === 'unlink' || path.endsWith('/journal') ? 3 : 1 },
    (_, i) => seed + 3 * index + i,
  );
  return ['dropped', 'zeroed', ...mixes];
}

function fingerprint({ world }: Rig) {
  const hash = createHash('sha1');
  for (const [path, bytes] of world.disk.files()) hash.update(`${path} ${bytes.length}`).update(bytes);
  return hash.digest('hex');
}

describe.for(DURABILITIES)('with durability %s, a kill or power loss at every point of', (durability) => {
  test.for(SCENARIOS)('$name', async (scenario) => {
    // Each scenario meets two of the three policies, and the seed picks which.
    const policy = POLICIES[Math.abs(seed + SCENARIOS.indexOf(scenario) + DURABILITIES.indexOf(durability)) % 3];
    const play = await stage(scenario, durability, policy, seed);
    const calls = await callsOf(play);
    for (const call of scenario.reaches) expect(calls.map(describeCall)).toContainEqual(expect.stringMatching(call));

    // Many crashes leave the same files after the same promises, and one audit does for them all.
    const audited = new Set<string>();
    const audit = async (rig: Rig, promises: string) => {
      const state = `${promises} ${fingerprint(rig)}`;
      if (!audited.has(state)) await rig.audit();
      audited.add(state);
    };
    const deaths = calls
      .flatMap((call) => deathsAt(call).map((fault) => ({ ...call, fault })))
      .filter((_, point) => isSampled(point, 3));
    const afterwards = {
      ...calls[0],
      index: calls.length,
      name: 'the end',
      path: '',
      fault: { kind: 'kill' } as const,
    };
    for (const { fault, ...call } of [...deaths, afterwards]) {
      await attempt(`${JSON.stringify(fault)} at call ${call.index}, ${describeCall(call)}`, async () => {
        const { rig, acknowledged } = await play(faultAt(call.index, fault));
        await rig.killAll();
        for (const outcome of fault.kind === 'kill' ? powerLossesAt(call) : []) {
          const copy = rig.fork();
          await copy.losePower(outcome);
          await attempt(`power loss ${outcome}`, () => audit(copy, `${acknowledged} across power loss`));
        }
        await audit(rig, `${acknowledged}`);
      });
    }
    tally('crash points', deaths.length + 1);
  });
});
