import type { Call, Hook } from '../../support/simulated-disk/index.js';
import type { ClientOptions } from './client.js';
import {
  add,
  BLOB,
  close,
  EMPTY,
  flush,
  KEYS,
  type Operation,
  PACKED,
  read,
  remove,
  take,
  touch,
  trim,
  update,
  write,
} from './operations.js';
import { type Durability, type Policy, Rig } from './rig.js';

export interface Scenario {
  name: string;
  /** Leaves the directory that the scenario starts on. By default, a flushed cache with every kind of value. */
  prepare?: (rig: Rig) => Promise<void>;
  options?: ClientOptions;
  /** Made by a new process, after it has opened the cache. */
  operations: Operation[];
  /** Calls, as `name path`, that show that the scenario does what its name says. */
  reaches: RegExp[];
}

/** Enough records for a flush to compact the journal. */
const PADDING: Operation[] = Array(8).fill(remove('b3'));

async function fill(rig: Rig, options?: ClientOptions, ...more: Operation[]) {
  const lengths = [PACKED, PACKED, EMPTY, BLOB, PACKED];
  const writes = lengths.map((length, i) => write(KEYS[i], length, { tag: i % 2 ? 't' : undefined }));
  await rig.run(rig.spawn(options), ...writes, ...more, close);
}

/** Leaves every entry in a table. */
function fillTable(rig: Rig) {
  return fill(rig, {}, ...PADDING);
}

/** Leaves format 1, with a checkpoint and a journal. */
async function fillAsRelease(rig: Rig) {
  await fill(rig, { isRelease: true }, ...Array(20).fill(remove('b3')));
  await rig.run(rig.spawn({ isRelease: true }), write('a2', BLOB), remove('b2'), close);
}

/** Leaves a journal that the next write finds too long. */
async function fillJournal(rig: Rig) {
  await fill(rig);
  const client = rig.spawn({ holdsTasks: true });
  await rig.run(client, write('a2', PACKED), ...Array(25).fill(remove('b3')));
}

/** Dies right after calls that match in turn, while doing what the journal of `fillJournal` asks for. */
function compactionKilledAfter(...calls: RegExp[]) {
  return async (rig: Rig) => {
    const awaited = [...calls];
    await fillJournal(rig);
    await rig.killAll();
    const client = rig.spawn();
    client.hook = (made) => {
      if (awaited[0].test(describeCall(made))) awaited.shift();
      if (awaited.length === 0) client.hook = () => ({ kind: 'kill' });
      return undefined;
    };
    await rig.settle();
    if (!client.actor.process.dead) throw new Error(`no call matched ${awaited[0]}`);
  };
}

export const SCENARIOS: Scenario[] = [
  {
    name: 'first open',
    prepare: async () => {},
    operations: [write('a1', PACKED), flush],
    reaches: [/^mkdir/, /^fsync .*journal$/],
  },
  {
    name: 'commit',
    operations: [write('b3', BLOB, { via: 'edit' }), write('b2', PACKED, { via: 'edit' })],
    reaches: [/^write .*blob$/, /^write .*segment$/],
  },
  {
    name: 'overwrite',
    operations: [write('a1', BLOB), write('b1', PACKED), write('a1', EMPTY)],
    reaches: [/^unlink .*blob$/],
  },
  {
    name: 'add and update',
    operations: [add('b3', BLOB), add('a1', PACKED), update('b1', PACKED), update('a2', BLOB)],
    reaches: [/^write .*segment$/, /^unlink .*blob$/],
  },
  {
    name: 'touch and take',
    operations: [touch('a2', 60_000), take('a1'), take('b1')],
    reaches: [/^unlink .*blob$/],
  },
  { name: 'remove', operations: [remove('a1'), remove('b1'), remove('a3')], reaches: [/^unlink .*blob$/] },
  {
    name: 'clear',
    operations: [{ kind: 'clear', tag: 't' }, { kind: 'clear' }, write('a1', PACKED)],
    reaches: [/^unlink .*segment$/],
  },
  { name: 'trim', options: { maxFileCount: 1 }, operations: [trim], reaches: [/^unlink .*blob$/] },
  {
    name: 'eviction that leaves ghosts',
    prepare: fillTable,
    options: { maxFileCount: 4, policy: 'scan-resistant' },
    operations: [...PADDING, flush, write('a1', PACKED), trim],
    reaches: [/^write .*table$/],
  },
  {
    name: 'segment reclaim',
    operations: [remove('a1'), remove('b2'), flush],
    reaches: [/^write .*segment$/, /^unlink .*segment$/],
  },
  {
    name: 'seal and checkpoint',
    prepare: fillJournal,
    operations: [write('a1', PACKED)],
    reaches: [/^rename .*staged$/, /^write .*table$/, /^unlink .*journal$/],
  },
  {
    name: 'dead rows and a merge of tables',
    prepare: fillTable,
    options: { holdsTasks: true },
    operations: [remove('a1'), ...PADDING, flush, write('a2', PACKED), remove('b1'), remove('b2'), ...PADDING, flush],
    reaches: [/^rename .*dead/, /^unlink .*dead$/, /^unlink .*table$/],
  },
  {
    name: 'recovery from a kill before the seal',
    prepare: compactionKilledAfter(/^rename .*staged$/),
    operations: [remove('a1')],
    reaches: [/^unlink .*journal$/],
  },
  {
    name: 'recovery from a kill after the seal',
    prepare: compactionKilledAfter(/^write .*table/),
    operations: [remove('a1'), flush],
    reaches: [/^unlink .*table/, /^unlink .*journal$/],
  },
  {
    name: 'recovery from a kill after the checkpoint',
    prepare: compactionKilledAfter(/^fsync .*tables$/, /^append/),
    operations: [remove('a1')],
    reaches: [/^unlink .*journal$/],
  },
  {
    name: 'recovery from a torn commit',
    async prepare(rig) {
      await fill(rig);
      const client = rig.spawn();
      await rig.run(client, write('a2', PACKED));
      client.hook = ({ name, length = 0 }) =>
        name === 'append' && length > 110 ? { kind: 'tear', bytes: 30 } : undefined;
      await rig.run(client, write('a1', BLOB, { tag: 'long-enough-to-tell-from-a-claim' }));
    },
    operations: [read('a1'), close],
    reaches: [/^unlink .*blob$/, /^rename .*staged$/],
  },
  {
    name: 'a new appVersion',
    options: { appVersion: 2 },
    operations: [write('a1', PACKED)],
    reaches: [/^unlink .*segment$/],
  },
  {
    name: 'migration',
    prepare: fillAsRelease,
    operations: [remove('a1'), write('b3', PACKED), flush],
    reaches: [/^rename .*format-1\/values$/, /^write .*table/, /^unlink .*checkpoint$/],
  },
  {
    name: 'migration file by file',
    async prepare(rig) {
      await fillAsRelease(rig);
      rig.world.disk.pinFolders();
    },
    operations: [remove('a1')],
    reaches: [/^rename .*format-1.*blob$/, /^rename .*format-1.*journal$/, /^write .*table/],
  },
  { name: 'lease', operations: [read('a1', 'lease'), read('b1', 'lease')], reaches: [/^link/, /^unlink .*lease$/] },
  { name: 'destroy', operations: [remove('a1'), { kind: 'destroy' }], reaches: [/^rmdir/] },
];

export function describeCall({ name, path }: Call) {
  return `${name} ${path}`;
}

/** Gives a function that plays the scenario from its start, the same each time up to the first fault. */
export async function stage(
  { prepare = fill, options, operations }: Scenario,
  durability: Durability,
  policy: Policy,
  seed: number,
) {
  const start = new Rig(durability, seed);
  start.policy = policy;
  await prepare(start);
  await start.killAll();
  // Makes the lock of a killed process stale.
  start.jump(10_000);
  return async (hook: Hook) => {
    const rig = start.fork();
    const client = rig.spawn(options);
    client.hook = hook;
    let acknowledged = 0;
    for (const operation of operations) {
      await rig.run(client, operation);
      if (!client.actor.process.dead) acknowledged++;
    }
    await rig.settle();
    return { rig, acknowledged };
  };
}

/** Plays it without a fault, and gives its calls. */
export async function callsOf(play: Awaited<ReturnType<typeof stage>>) {
  const calls: Call[] = [];
  await play((call) => void calls.push(call));
  return calls;
}

/** Says where the fault was, if `trial` fails. */
export async function attempt(description: string, trial: () => Promise<void>) {
  await trial().catch((cause) => {
    throw new Error(`${description}: ${cause.message}`, { cause });
  });
}
