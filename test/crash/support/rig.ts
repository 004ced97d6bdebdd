import assert from 'node:assert/strict';
import type { Tuning } from '../../../packages/disk-cache/src/platform/platform.js';
import { History } from '../../support/history.js';
import type { PowerLoss } from '../../support/simulated-disk/index.js';
import { tinyTuning } from '../../support/tiny-tuning.mjs';
import { checkBooks } from './books.js';
import { Client, type ClientOptions } from './client.js';
import { BLOB, close, flush, KEYS, type Operation, PACKED, read, write } from './operations.js';
import { removeTree } from './outsider.js';
import { World } from './world.js';

export const DIRECTORY = '/home/cache';
export const DURABILITIES = ['process', 'power'] as const;
export type Durability = (typeof DURABILITIES)[number];
/** `mixed`: instances take the two policies in turn. */
export const POLICIES = ['lru', 'scan-resistant', 'mixed'] as const;
export type Policy = (typeof POLICIES)[number];

/** Instances on one simulated directory, and the history that judges them. */
export class Rig {
  readonly durability: Durability;
  readonly world: World;
  readonly history: History;
  tuning: Tuning = tinyTuning;
  policy: Policy = 'lru';
  hasMetFault = false;
  hasMetFullDisk = false;
  /** Something has happened after which an entry may lack its value. */
  mayHoldDamage = false;
  mayHoldTornRecords = false;
  #spawned = 0;
  #clients: Client[] = [];
  readonly #running = new Set<Promise<unknown>>();
  readonly #failures: unknown[] = [];

  constructor(durability: Durability, world: World | number, history = new History()) {
    this.durability = durability;
    this.world = typeof world === 'number' ? new World(world) : world;
    this.history = history;
    this.world.onJump = () => history.setWallClock(this.world.tick(), this.world.now);
    this.jump(0);
  }

  /** A copy to go on with in another way. No process may be running. */
  fork() {
    const { hasMetFault, hasMetFullDisk, mayHoldDamage, mayHoldTornRecords, tuning, policy } = this;
    const copy = new Rig(this.durability, this.world.fork(), this.history.clone());
    copy.#spawned = this.#spawned;
    return Object.assign(copy, { hasMetFault, hasMetFullDisk, mayHoldDamage, mayHoldTornRecords, tuning, policy });
  }

  /** Starts opening an instance. Its calls wait for that. */
  spawn(options: ClientOptions = {}) {
    const policy = this.policy === 'mixed' ? POLICIES[this.#spawned++ % 2] : this.policy;
    const client = new Client(this, { directory: DIRECTORY, durability: this.durability, policy, ...options });
    this.#clients.push(client);
    this.#track(client.opened);
    return client;
  }

  /** Starts a call, and lets everybody run until it ends or `steps` have passed. Gives whether it ended. */
  async start(client: Client, operation: Operation, steps = Infinity) {
    const call = this.#track(client.perform(operation));
    let remaining = steps;
    const isDone = () => !this.#running.has(call) || remaining-- <= 0;
    do await this.world.run(isDone);
    while (!isDone() && client.runTask());
    if (steps === Infinity && !client.actor.isPaused) assert.ok(isDone(), `${operation.kind} never ends`);
    return !this.#running.has(call);
  }

  /** Makes calls one after the other. */
  async run(client: Client, ...operations: Operation[]) {
    for (const operation of operations) await this.start(client, operation);
  }

  jump(milliseconds: number) {
    this.world.jump(milliseconds);
  }

  /** As a user or a cleaning tool would, under the instances' feet. */
  removeDirectory() {
    const user = this.world.disk.spawn();
    if (user.readdir('/').includes('home') && user.readdir('/home').includes('cache')) removeTree(user, DIRECTORY);
    const now = this.world.tick();
    for (const key of KEYS) this.history.add({ key, start: now, end: now, isCertain: true });
    for (const client of this.#clients) client.noteRemovedDirectory();
  }

  fail(error: unknown) {
    this.#failures.push(error);
  }

  /** Lets every call and all background work end, and judges what was read. */
  async settle() {
    for (const client of this.#clients) client.actor.isPaused = false;
    do await this.world.run();
    while (this.#clients.some((client) => client.runTask()));
    if (this.#failures.length > 0) throw this.#failures[0];
    assert.equal(this.#running.size, 0, 'a call never ends');
    this.history.check();
  }

  async killAll() {
    for (const { actor } of this.#clients) actor.process.kill();
    await this.settle();
    this.#clients = [];
  }

  async losePower(outcome: PowerLoss) {
    await this.killAll();
    this.world.disk.losePower(outcome);
    this.history.losePower(this.durability === 'process');
    this.mayHoldTornRecords = true;
    this.mayHoldDamage ||= this.durability === 'process';
  }

  /** The faults end. Every instance must then read right, take writes, and close without leaving anything open. */
  async closeAll() {
    for (const client of this.#clients) client.hook = undefined;
    await this.settle();
    for (const client of this.#clients.filter(({ isUsable }) => isUsable)) {
      await this.run(client, ...KEYS.map((key) => read(key)), write('b3', PACKED), close);
    }
    await this.settle();
    assert.equal(this.world.disk.openHandles, 0, 'descriptors were left open');
    const timers = this.#clients.flatMap(({ actor }) => (actor.process.dead ? [] : [...actor.timers]));
    assert.deepEqual(timers, [], 'timers were left running');
    await this.killAll();
  }

  /** What must hold after anything at all: a new process reads right, counts right, writes, and frees all leftovers. */
  async audit(options?: ClientOptions) {
    await this.closeAll();
    const client = this.spawn(options);
    await this.run(client, ...KEYS.map((key) => read(key)), write('a1', PACKED), write('b1', BLOB), flush);
    await this.world.finish(checkBooks(client.cache, this.world, this.tuning));
    await this.run(client, read('a1'), read('b1'), close);
    await this.closeAll();
    assert.deepEqual(
      client.errors.filter((code) => code !== 'ERR_DAMAGED'),
      [],
    );
  }

  #track(work: Promise<unknown>) {
    const tracked: Promise<unknown> = work.catch((error) => this.fail(error)).then(() => this.#running.delete(tracked));
    this.#running.add(tracked);
    return tracked;
  }
}
