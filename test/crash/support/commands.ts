// Random programs for the model properties.
import fc from 'fast-check';
import { ERRNOS, type PowerLoss, SimulatedDisk } from '../../support/simulated-disk/index.js';
import type { Client, ClientOptions } from './client.js';
import { type Mishap, strike } from './mishaps.js';
import { BLOB, EMPTY, KEYS, MANY_BLOCKS, type Operation, PACKED, read } from './operations.js';
import { DURABILITIES, POLICIES, Rig } from './rig.js';
import { World } from './world.js';

export type Command =
  /** Without `steps`, the next command waits for the call to end. */
  | { do: 'call'; on: number; operation: Operation; steps?: number }
  | { do: 'run a task' | 'pause' | 'resume'; on: number }
  | { do: 'strike'; on: number; mishap: Mishap; after: number }
  | { do: 'jump'; by: number }
  | { do: 'settle and read'; on: number }
  | { do: 'remove the directory' }
  | { do: 'lose power'; outcome: PowerLoss };

type Weighted<T> = [weight: number, arbitrary: fc.Arbitrary<T>];

function weighted<T>(...choices: Weighted<T>[]) {
  return fc.oneof(...choices.map(([weight, arbitrary]) => ({ weight, arbitrary })));
}

const one = fc.constantFrom;
const sometimes = <T>(arbitrary: fc.Arbitrary<T>) => weighted<T | undefined>([3, one(undefined)], [1, arbitrary]);
const on = fc.nat(2);
const share = one(0, 0.1, 0.5, 0.9, 0.999);
const limits = { maxSize: one(500, 900), maxFileCount: one(2, 4, 100) };

/** `racing`: short bursts of calls on two keys, each followed by a look at what they left. */
export type Pace = 'one at a time' | 'overlapping' | 'racing';

const STEPS = {
  'one at a time': one(undefined),
  overlapping: one(undefined, 0, 0, 1, 3, 10, 30),
  racing: one(0, 0, 1, 2, 6),
};

function operation(isBounded: boolean, isRacing: boolean) {
  const key = isRacing ? one('a1', 'a1', 'b1') : one(...KEYS, 'a1', 'a1', 'b1');
  const value = {
    key,
    length: weighted([20, one(PACKED)], [8, one(BLOB)], [2, one(EMPTY)], [1, one(MANY_BLOCKS)]),
    givesUp: sometimes(fc.boolean()),
    tag: one(undefined, 't'),
    ttl: sometimes(one(1000, 60_000)),
  };
  const source = weighted([30, one('bytes')], [15, one('stream', 'edit', 'readable edit')], [1, one('file')]);
  const via = one('read', 'read', 'read', 'get', 'range', 'lease', 'has', 'info', 'keys');
  return weighted<unknown>(
    [24, fc.record({ kind: one('write'), via: source, ...value })],
    [10, fc.record({ kind: one('add', 'update'), ...value })],
    [3, fc.record({ kind: one('take'), key })],
    [3, fc.record({ kind: one('touch'), key, ttl: one(1000, 60_000, Infinity) })],
    [12, fc.record({ kind: one('read'), key, via })],
    [4, fc.record({ kind: one('remove'), key })],
    [isRacing ? 6 : 2, fc.record({ kind: one('clear'), prefix: one(undefined, 'a'), tag: one(undefined, 't', 't') })],
    [6, fc.record({ kind: one('flush', 'flush', 'trim', 'close', 'totals') })],
    [1, fc.record({ kind: one('verify'), repair: fc.boolean() })],
    [isBounded ? 1 : 0, fc.record({ kind: one('setLimits'), ...limits })],
  );
}

const strikes = (mishap: fc.Arbitrary<unknown>) => fc.record({ do: one('strike'), on, mishap, after: fc.nat(40) });

const TROUBLES = {
  kills: strikes(fc.record({ kind: one('kill', 'tear'), share })),
  errors: strikes(
    weighted<unknown>(
      [3, fc.record({ kind: one('fail'), code: one(...ERRNOS), share })],
      [1, fc.record({ kind: one('shorten'), share })],
      [2, fc.record({ kind: one('outage'), code: one(...ERRNOS), calls: one(3, 10, 40, 300) })],
    ),
  ),
  'removal of the directory': fc.record({ do: one('remove the directory') }),
  'power loss': fc.record({ do: one('lose power'), outcome: fc.oneof(one('dropped', 'kept', 'zeroed'), fc.nat()) }),
};

export type Trouble = keyof typeof TROUBLES;

function programsOf(isBounded: boolean, pace: Pace, troubles: Trouble[]) {
  const isRacing = pace === 'racing';
  const command = weighted<unknown>(
    [40, fc.record({ do: one('call'), on, operation: operation(isBounded, isRacing), steps: STEPS[pace] })],
    [3, fc.record({ do: one('run a task'), on })],
    [pace === 'one at a time' ? 0 : 3, fc.record({ do: one('pause', 'resume'), on })],
    [2, fc.record({ do: one('jump'), by: one(60, 1500, 70_000, -1500) })],
    [isRacing ? 10 : 2, fc.record({ do: one('settle and read'), on })],
    ...troubles.map((trouble): Weighted<unknown> => [trouble === 'errors' ? 4 : 2, TROUBLES[trouble]]),
  ) as fc.Arbitrary<Command>;
  const instance: fc.Arbitrary<ClientOptions> = fc.record({
    holdsTasks: one(false, false, true),
    ...(isBounded && limits),
  });
  return fc.record({
    durability: one(...DURABILITIES),
    policy: one(...POLICIES),
    // There, an open directory cannot be removed.
    isWindows: troubles.includes('removal of the directory') ? one(false) : one(false, false, true),
    schedule: fc.noShrink(fc.nat()),
    instances: fc.array(instance, { minLength: 1, maxLength: 3 }),
    commands: fc.array(command, { maxLength: 120, size: 'max' }),
  });
}

/** Most programs have no limits, since there every miss needs a cause that the caller knows of. */
export function programs(pace: Pace, troubles: Trouble[]) {
  return fc.noBias(weighted([2, programsOf(false, pace, troubles)], [1, programsOf(true, pace, troubles)]));
}

export type Program = ReturnType<typeof programs> extends fc.Arbitrary<infer T> ? T : never;

/** An instance that has died or closed is opened again when it is next wanted. */
export async function execute({ durability, policy, isWindows, schedule, instances, commands }: Program) {
  const rig = new Rig(durability, new World(schedule, new SimulatedDisk({ isWindows })));
  rig.policy = policy;
  const clients: Client[] = [];
  const clientAt = (index: number) => {
    const slot = index % instances.length;
    if (!clients[slot]?.isUsable) clients[slot] = rig.spawn(instances[slot]);
    return clients[slot];
  };
  const settleAndRead = async (index: number) => {
    await rig.settle();
    await rig.run(clientAt(index), read('a1'), read('b1'));
  };
  for (const command of commands) {
    if (command.do === 'call') await rig.start(clientAt(command.on), command.operation, command.steps);
    else if (command.do === 'strike') clientAt(command.on).hook = strike(command.mishap, command.after);
    else if (command.do === 'jump') rig.jump(command.by);
    else if (command.do === 'settle and read') await settleAndRead(command.on);
    else if (command.do === 'remove the directory') rig.removeDirectory();
    else if (command.do === 'lose power') await rig.losePower(command.outcome);
    else if (command.do === 'run a task') clientAt(command.on).runTask();
    else clientAt(command.on).actor.isPaused = command.do === 'pause';
  }
  await rig.audit();
}
