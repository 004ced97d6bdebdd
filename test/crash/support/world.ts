import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import type { Platform, Tuning } from '../../../packages/disk-cache/src/platform/platform.js';
import { type DiskProcess, SimulatedDisk } from '../../support/simulated-disk/index.js';
import { simulatedFileSystem } from './file-system.js';

const REAL_REQUESTS = ['FSReqPromise', 'CloseReq'];

/** Something that a process waits for. `perform` does the outside part, and gives what lets the process go on. */
interface Event {
  actor: Actor;
  perform: () => () => void;
}

interface Sleeper {
  due: number;
  mayWakeEarly: boolean;
  wake: () => void;
}

/** One simulated process. */
export class Actor {
  readonly process: DiskProcess;
  readonly platform: Platform;
  readonly files: ReturnType<typeof simulatedFileSystem>;
  readonly timers = new Set<{ due: number; task: () => void }>();
  /** As under SIGSTOP. */
  isPaused = false;
  /** Where it was taken off the processor, and the step at which it may go on. */
  interruption: { resume: () => void; until: number } | undefined;
  readonly #world: World;

  constructor(world: World, pid: number, tuning: Tuning) {
    this.#world = world;
    this.process = world.disk.spawn();
    const now = () => world.now;
    const turn = () => this.pool(() => {});
    let looksAtClock = 0;
    this.files = simulatedFileSystem(this.process, (calls) => this.pool(calls), now);
    this.platform = {
      fs: this.files.fs,
      tuning,
      randomId: () => 1 + world.random(2 ** 24) * 2 ** 23 + world.tick(),
      processes: { self: `1-${pid}-0`, liveness: (owner) => (world.isRunning(owner) ? 'alive' : 'dead') },
      clock: {
        now,
        elapsed: () => world.elapsed + ++looksAtClock / 8,
        nextTurn: turn,
        sleep: (milliseconds) => world.sleep(milliseconds, true).then(turn),
        later: (milliseconds, task) => {
          const timer = { due: world.elapsed + milliseconds, task };
          this.timers.add(timer);
          return () => void this.timers.delete(timer);
        },
      },
    };
  }

  /** Makes `calls` when the scheduler gets to them. A dead process's calls all fail, so its work just unwinds. */
  pool<T>(calls: () => T) {
    return new Promise<T>((resolve, reject) => {
      this.#world.schedule(this, () => {
        try {
          const result = calls();
          return () => resolve(result);
        } catch (error) {
          return () => reject(error);
        }
      });
    });
  }
}

/** Processes on one simulated disk, run one step at a time in an order that the seed alone decides. */
export class World {
  readonly disk: SimulatedDisk;
  now = 1_700_000_000_000;
  elapsed = 0;
  /** While this is above zero, each step waits for the real file system, which keeps its timing out of the order. */
  realFileUsers = 0;
  /** Told whenever the wall clock has moved. */
  onJump = () => {};
  #actors: Actor[] = [];
  #sleepers: Sleeper[] = [];
  readonly #events: Event[] = [];
  #randomState: number;
  #ticks = 0;
  #steps = 0;

  constructor(seed: number, disk = new SimulatedDisk()) {
    this.#randomState = seed | 0;
    this.disk = disk;
    disk.now = () => this.now;
  }

  /** The same disk and time, with every process gone. */
  fork() {
    const copy = new World(this.#randomState, this.disk.clone());
    copy.now = this.now;
    copy.#ticks = this.#ticks;
    return copy;
  }

  /** A number greater than every earlier one, to say what came first. */
  tick() {
    return ++this.#ticks;
  }

  random(bound: number) {
    this.#randomState = (Math.imul(this.#randomState, 1_664_525) + 1_013_904_223) | 0;
    return Math.floor(((this.#randomState >>> 0) / 2 ** 32) * bound);
  }

  spawn(tuning: Tuning) {
    const actor = new Actor(this, this.tick(), tuning);
    this.#actors = [...this.#actors.filter(({ process }) => !process.dead), actor];
    return actor;
  }

  isRunning(owner: string) {
    return this.#actors.some(({ platform, process }) => platform.processes.self === owner && !process.dead);
  }

  /** Whether any living process but `except` is in the middle of something. */
  areOthersBusy(except: Actor) {
    const isBusy = (actor: Actor) => actor.interruption || this.#events.some((event) => event.actor === actor);
    return this.#actors.some((actor) => actor !== except && !actor.process.dead && isBusy(actor));
  }

  schedule(actor: Actor, perform: Event['perform']) {
    this.#events.push({ actor, perform });
  }

  /** Moves the wall clock either way. Timers follow it forwards only. */
  jump(milliseconds: number) {
    this.now += milliseconds;
    this.elapsed += Math.max(0, milliseconds);
    this.onJump();
    for (const actor of this.#actors) {
      for (const timer of actor.timers) {
        if (timer.due <= this.elapsed) this.schedule(actor, () => () => actor.timers.delete(timer) && timer.task());
      }
    }
  }

  /**
   * Time passes only while somebody sleeps and nobody can go on, so a sleep of 0 ends when all have come to rest.
   * `mayWakeEarly` lets the sleeper go on in the midst of others' work, as if that had taken long.
   */
  sleep(milliseconds: number, mayWakeEarly = false) {
    return new Promise<void>((wake) => this.#sleepers.push({ due: this.elapsed + milliseconds, mayWakeEarly, wake }));
  }

  /** Runs until `isDone`, or until nobody can go on. */
  async run(isDone: () => boolean = () => false, maxSteps = 20_000) {
    for (let steps = 0; ; steps++) {
      assert.ok(steps < maxSteps, 'the processes never come to rest');
      await this.#letCodeRun();
      if (isDone()) return;
      if (this.#step()) continue;
      await setImmediate();
      if (!this.#step() && !this.#passTime()) return;
    }
  }

  /** Runs until `work` is done, and fails if it gets stuck. */
  async finish<T>(work: Promise<T>) {
    let isDone = false;
    const markDone = () => {
      isDone = true;
    };
    work.then(markDone, markDone);
    await this.run(() => isDone, 500_000);
    assert.ok(isDone, 'a call never ends');
    return work;
  }

  async #letCodeRun() {
    // A tick queued from a microtask comes after all other microtasks.
    await undefined;
    await new Promise((resolve) => process.nextTick(resolve));
    while (this.realFileUsers > 0) {
      await setImmediate();
      if (!process.getActiveResourcesInfo().some((kind) => REAL_REQUESTS.includes(kind))) break;
    }
    for (const actor of this.#actors) actor.files.forgetLook();
  }

  #passTime() {
    if (this.#sleepers.length === 0) return false;
    const wakeAt = Math.min(...this.#sleepers.map(({ due }) => due));
    if (wakeAt <= this.elapsed) {
      this.#wake(this.#sleepers.filter(({ due }) => due <= this.elapsed));
      return true;
    }
    const timers = this.#actors.flatMap((actor) => [...actor.timers]).filter(({ due }) => due > this.elapsed);
    this.jump(Math.ceil(Math.min(wakeAt, ...timers.map(({ due }) => due)) - this.elapsed));
    return true;
  }

  #wake(sleepers: Sleeper[]) {
    this.#sleepers = this.#sleepers.filter((sleeper) => !sleepers.includes(sleeper));
    for (const { wake } of sleepers) wake();
  }

  #step() {
    this.#steps++;
    const early = this.#sleepers.find(({ mayWakeEarly }) => mayWakeEarly);
    if (early && this.#events.some(({ actor }) => !actor.interruption) && this.random(16) === 0) {
      this.#wake([early]);
      return true;
    }
    const ready = this.#events.filter(({ actor }) => !actor.interruption);
    const waking = this.#actors.find(
      ({ interruption, isPaused }) =>
        interruption && !isPaused && (ready.length === 0 || interruption.until <= this.#steps),
    );
    if (waking?.interruption) {
      const { resume } = waking.interruption;
      waking.interruption = undefined;
      resume();
      return true;
    }
    const event = ready[this.random(ready.length)];
    if (!event) return false;
    this.#events.splice(this.#events.indexOf(event), 1);
    this.#deliver(event.actor, event.perform(), ready);
    return true;
  }

  #deliver(actor: Actor, proceed: () => void, ready: Event[]) {
    const hasRivals = ready.some((event) => event.actor !== actor);
    if (!actor.process.dead && (actor.isPaused || (hasRivals && this.random(6) === 0))) {
      const serveLook = actor.files.lookEarly();
      const resume = () => {
        serveLook();
        proceed();
      };
      actor.interruption = { resume, until: this.#steps + this.random(2 ** this.random(9)) };
    } else if (ready.length > 1 && this.random(6) === 0) {
      this.schedule(actor, () => proceed);
    } else {
      proceed();
    }
  }
}
