import assert from 'node:assert/strict';
import type { Tuning } from '../../../packages/disk-cache/src/platform/platform.js';
import { History } from '../../support/history.js';
import type { PowerLoss } from '../../support/simulated-disk/index.js';
import { tinyTuning } from '../../support/tiny-tuning.mjs';
import { Client, type ClientOptions } from './client.js';
import { BLOB, close, flush, KEYS, type Operation, PACKED, read, write } from './operations.js';
import { World } from './world.js';

export const DIRECTORY = '/home/cache';
export const DURABILITIES = ['process', 'power'] as const;
export type Durability = (typeof DURABILITIES)[number];

/** Instances on one simulated directory, and the history that judges them. */
export class Rig {
  readonly durability: Durability;
  readonly world: World;
  readonly history: History;
  tuning: Tuning = tinyTuning;
  hasMetFault = false;
  hasMetFullDisk = false;
  /** Something has happened after which an entry may lack its value. */
  mayHoldDamage = false;
  #clients: Client[] = [];
  readonly #running = new Set<Promise<unknown>>();
  readonly #failures: unknown[] = [];

  constructor(durability: Durability, world: World | number, history = new History()) {
    this.durability = durability;
    this.world = typeof world === 'number' ? new World(world) : world;
    this.history = history;
    this.jump(0);
  }

  /** A copy to go on with in another way. No process may be running. */
  fork() {
    const { hasMetFault, hasMetFullDisk, mayHoldDamage, tuning } = this;
    const copy = new Rig(this.durability, this.world.fork(), this.history.clone());
    return Object.assign(copy, { hasMetFault, hasMetFullDisk, mayHoldDamage, tuning });
  }

  /** Starts opening an instance. Its calls wait for that. */
  spawn(options: ClientOptions = {}) {
    const client = new Client(this, { directory: DIRECTORY, durability: this.durability, ...options });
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
    this.history.setWallClock(this.world.tick(), this.world.now);
  }

  /** As a user or a cleaning tool would, under the instances' feet. */
  removeDirectory() {
    const user = this.world.disk.spawn();
    const remove = (path: string) => {
      if (user.stat(path).isFile()) return user.unlink(path);
      for (const name of user.readdir(path)) remove(`${path}/${name}`);
      user.rmdir(path);
    };
    if (user.readdir('/').includes('home') && user.readdir('/home').includes('cache')) remove(DIRECTORY);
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
    await this.world.finish(this.#checkBooks(client));
    await this.run(client, read('a1'), read('b1'), close);
    await this.closeAll();
    assert.deepEqual(
      client.errors.filter((code) => code !== 'ERR_DAMAGED'),
      [],
    );
  }

  async #checkBooks({ cache }: Client) {
    const entries = (await Promise.all(KEYS.map((key) => cache.info(key)))).flatMap((info) => info ?? []);
    const sizes = entries.map(({ size, metadata, tags }) => size + jsonSize(metadata) + (tags[0] ? jsonSize(tags) : 0));
    assert.deepEqual([cache.count, cache.size], [entries.length, sum(sizes)]);
    assert.deepEqual(await cache.verify(), { checked: entries.length, damaged: [], unreadable: [], orphans: [] });

    const files = [...this.world.disk.files()].filter(([path]) => !path.endsWith('CACHEDIR.TAG'));
    const names = files.map(([path]) => path.slice(path.lastIndexOf('/') + 1));
    const count = (ending: string) => names.filter((name) => name.endsWith(ending)).length;
    const blobs = entries.filter(({ size }) => size > this.tuning.maxPackedValue).length;
    assert.deepEqual([count('.journal'), count('.blob')], [1, blobs], `leftovers among ${names}`);
    assert.ok(
      names.length <= count('.segment') + blobs + 1 + Math.min(1, count('.checkpoint')),
      `leftovers among ${names}`,
    );
    const slack = this.tuning.segmentSlack + this.tuning.journalSlack;
    const used = sum(files.map(([, bytes]) => bytes.length));
    assert.ok(used <= 1.25 * cache.size + 258 * entries.length + slack, `${used} bytes hold ${cache.size}`);
  }

  #track(work: Promise<unknown>) {
    const tracked: Promise<unknown> = work.catch((error) => this.fail(error)).then(() => this.#running.delete(tracked));
    this.#running.add(tracked);
    return tracked;
  }
}

const jsonSize = (value: unknown) => JSON.stringify(value).length;
const sum = (numbers: number[]) => numbers.reduce((total, number) => total + number, 0);
