import assert from 'node:assert/strict';
import { type DiskLruCache, openIn } from '../../../packages/disk-cache/src/cache/disk-lru-cache.js';
import type { DiskLruCacheOptions } from '../../../packages/disk-cache/src/cache/types.js';
import type { LarderError } from '../../../packages/disk-cache/src/platform/errors.js';
import type { Eviction } from '../../../packages/disk-cache/src/store/reporter.js';
import type { Change, Reading, Span, Version } from '../../support/history.js';
import { openReleaseIn } from '../../support/release/index.mjs';
import type { Hook } from '../../support/simulated-disk/index.js';
import { stampOf } from '../../support/stamped-value.mjs';
import { tinyReleaseTuning } from '../../support/tiny-tuning.mjs';
import { isPassing, isRefusedAncestor } from './mishaps.js';
import { type ConditionalWrite, KEYS, type Operation, type Read, type Touch, type Write } from './operations.js';
import type { Rig } from './rig.js';
import { receive, send, sendIf, sightOf } from './transfers.js';
import type { Actor } from './world.js';

/** More than a write's metadata and tags add to its size. */
const LABEL_ALLOWANCE = 30;
const PASSING_ERRORS_TOLERATED = 4;
const DIED = Symbol('died');

export interface ClientOptions extends DiskLruCacheOptions {
  /** Background tasks wait for `runTask`. */
  holdsTasks?: boolean;
  /** It is of the release that stores format 1. */
  isRelease?: boolean;
}

interface Call extends Span {
  operation: Operation;
  /** This instance's calls that ran at the same time. */
  overlapping: Operation[];
  /** How many faults the process met meanwhile; `Infinity` if the directory was removed. */
  faults: number;
}

type Sight = Pick<Reading, 'fits' | 'description'>;

/** One instance in a process of its own. It makes calls, and enters in the history what each answer promises. */
export class Client {
  readonly actor: Actor;
  readonly opened: Promise<void>;
  cache!: DiskLruCache;
  /** Injects faults. */
  hook: Hook | undefined;
  isClosing = false;
  /** The codes that `onError` was given. */
  readonly errors: string[] = [];
  readonly #rig: Rig;
  readonly #lane: number;
  readonly #running = new Set<Call>();
  readonly #startsInOrder: (() => void)[] = [];
  readonly #tasks: (() => Promise<void>)[] = [];
  #isTaskRunning = false;
  #lowestMaxSize: number;
  #isBounded: boolean;
  #passingErrors = 0;
  /** A fault of any kind, even one that no caller may notice. */
  #hasMetHiccup = false;
  #hasMetFault = false;
  #hasMetFullDisk = false;
  #isOutdated = false;

  constructor(rig: Rig, { holdsTasks, isRelease, ...options }: ClientOptions) {
    this.#rig = rig;
    this.#lane = rig.world.tick();
    this.actor = rig.world.spawn(isRelease ? tinyReleaseTuning : rig.tuning);
    this.#lowestMaxSize = options.maxSize ?? Infinity;
    this.#isBounded = options.maxSize !== undefined || options.maxFileCount !== undefined;
    this.actor.process.hook = (call) => {
      const fault = this.hook?.(call);
      if (fault && isRefusedAncestor(fault, call, options.directory as string)) return undefined;
      this.#hasMetHiccup ||= fault !== undefined;
      this.#rig.mayHoldTornRecords ||= fault?.kind === 'tear';
      const isRiddenOut = fault && isPassing(fault, call) && ++this.#passingErrors <= PASSING_ERRORS_TOLERATED;
      if (fault?.kind === 'shorten' || (fault?.kind === 'fail' && !isRiddenOut)) {
        this.#noteFault(fault.kind === 'shorten' || fault.code === 'ENOSPC');
      }
      return fault;
    };
    void this.actor.process.death.then(() => this.#excuseUnreportedEvictions());
    this.opened = this.#open(isRelease ? openReleaseIn : openIn, {
      ...options,
      executor: holdsTasks ? { execute: (task) => void this.#tasks.push(task) } : undefined,
      onError: (error) => this.#noteError(error),
      onEvict: (eviction) => this.#noteEviction(eviction),
    });
  }

  get isUsable() {
    return !this.isClosing && !this.actor.process.dead && !this.cache?.isStub;
  }

  /** Starts the next held task, and gives whether there was one that could start. */
  runTask() {
    if (this.#isTaskRunning || this.#tasks.length === 0 || this.actor.process.dead) return false;
    this.#isTaskRunning = true;
    void this.actor
      .pool(() => this.#tasks.shift())
      .then(async (task) => {
        await task?.();
        this.#isTaskRunning = false;
      });
    return true;
  }

  /** Calls under way may fail, and so may an open. Later ones have no excuse. */
  noteRemovedDirectory() {
    this.#hasMetFault = this.#rig.mayHoldDamage = true;
    for (const call of this.#running) call.faults = Infinity;
  }

  /** Its format is being left behind, so any call may miss or fail. What it does give or acknowledge still counts. */
  noteMigration() {
    this.#isOutdated = this.#hasMetFault = true;
    for (const call of this.#running) call.faults = Infinity;
  }

  /** Resolves when the call has ended or the process has died. */
  async perform(operation: Operation) {
    const { world } = this.#rig;
    this.isClosing ||= operation.kind === 'close' || operation.kind === 'destroy';
    await this.opened;
    if (this.actor.process.dead || this.cache.isStub) return;
    const overlapping = [...this.#running].map((other) => other.operation);
    for (const other of this.#running) other.overlapping.push(operation);
    const call: Call = {
      operation,
      overlapping,
      faults: this.#isOutdated ? Infinity : 0,
      start: world.tick(),
      end: Infinity,
    };
    this.#running.add(call);
    await this.#carryOut(call).finally(() => this.#running.delete(call));
  }

  async #open(open: typeof openIn, options: DiskLruCacheOptions) {
    const { history, world } = this.#rig;
    const start = world.tick();
    const opening = open({ platform: this.actor.platform }, options);
    const cache = await Promise.race([opening, this.actor.process.death]);
    // Only an instance that is to empty the cache is given an appVersion.
    const emptied =
      options.appVersion === undefined ? [] : KEYS.map((key) => history.add({ key, start, end: world.tick() }));
    if (!cache || this.actor.process.dead) return;
    if (!cache.isStub) for (const removal of emptied) this.#confirm(removal);
    this.cache = cache;
    assert.ok(!cache.isStub || this.#hasMetFault, cache.stubReason);
  }

  async #carryOut(call: Call) {
    const { operation } = call;
    const { cache } = this;
    switch (operation.kind) {
      case 'write':
        return this.#write(call, operation);
      case 'read':
        return this.#read(call, operation);
      case 'add':
      case 'update':
        return this.#writeIf(call, operation);
      case 'touch':
        return this.#touch(call, operation);
      case 'take':
        return this.#take(call, operation.key);
      case 'remove':
        return this.#remove(call, [operation.key], () => cache.remove(operation.key));
      case 'clear': {
        const { prefix, tag } = operation;
        const keys = KEYS.filter((key) => key.startsWith(prefix ?? ''));
        return this.#remove(call, keys, () => cache.clear({ prefix, tag }), tag);
      }
      case 'destroy':
        this.#rig.mayHoldDamage = true;
        return this.#remove(call, KEYS, () => cache.destroy());
      case 'setLimits':
        this.#isBounded = true;
        this.#lowestMaxSize = Math.min(this.#lowestMaxSize, operation.maxSize ?? Infinity);
        return this.#answer(call, () =>
          cache.setLimits({ maxSize: operation.maxSize, maxFileCount: operation.maxFileCount }),
        );
      case 'verify':
        return this.#answer(call, async () => {
          const report = await cache.verify({ repair: operation.repair }).catch((error) => this.#unlessClosing(error));
          if (report && !this.#rig.mayHoldDamage) assert.deepEqual([...report.damaged, ...report.unreadable], []);
        });
      case 'totals':
        return this.#answer(call, async () => assert.ok(cache.count <= KEYS.length && cache.size >= 0));
      case 'trim':
        return this.#answer(call, () => cache.trim());
      default: {
        const answer = await this.#answer(call, () => cache[operation.kind as 'flush' | 'close']());
        if (answer !== DIED && call.faults === 0) this.#rig.history.flushed(call.start);
      }
    }
  }

  /** Calls start in the order they were asked for, each when the scheduler lets the process run. */
  async #answer<T>(call: Call, make: () => Promise<T>) {
    const { process } = this.actor;
    const started = new Promise<void>((start) => this.#startsInOrder.push(start));
    void this.actor.platform.clock.nextTurn().then(() => this.#startsInOrder.shift()?.());
    try {
      const answer = await Promise.race([started.then(make), process.death]);
      return process.dead ? DIED : (answer as T);
    } catch (error) {
      if (process.dead) return DIED;
      throw error;
    } finally {
      call.end = this.#rig.world.tick();
    }
  }

  async #write(call: Call, operation: Write) {
    const { history, world } = this.#rig;
    const { key, tag, via } = operation;
    const version = versionOf(call, operation);
    const { length, written } = version;
    const lane = isEdit(operation) ? world.tick() : this.#lane;
    const put = history.add({ key, version, lane, ...written });
    const sameKey = () => call.overlapping.filter((other) => 'key' in other && other.key === key);
    const answer = await this.#answer(call, () =>
      send({ ...this, world }, operation, version).catch((error) =>
        assert.ok(error.code === 'ERR_CONCURRENT_EDIT' && sameKey().some(isEdit), error),
      ),
    );
    written.end = put.end = call.end;
    if (answer === true) return this.#confirm(put);
    // A stated limit: a clear by tag does not wait to see whether a write that it selects will come to anything.
    if (tag && via !== 'bytes' && call.overlapping.some((other) => other.kind === 'clear' && other.tag === tag)) {
      history.add({ key, start: call.start, end: call.end });
    }
    if (answer === undefined) return history.withdraw(put);

    // A write that a later one overtakes is given that one's answer.
    const mayFail =
      call.faults > 0 ||
      this.#isTooLarge(length) ||
      sameKey().some((other) => 'length' in other && this.#isTooLarge(other.length));
    const mayBeVoid =
      via !== 'bytes' &&
      (sameKey().some(({ kind }) => kind === 'remove') ||
        call.overlapping.some(({ kind }) => kind === 'clear') ||
        this.isClosing);
    if (answer === false) {
      assert.ok(mayFail || mayBeVoid, `${version.id} was refused for no reason: ${this.errors}`);
      if (call.faults === 0) history.withdraw(put);
    }
    if (!mayFail) return;
    const removal = history.add({ key, lane, start: call.start + 0.5, end: call.end });
    if (answer === false && !mayBeVoid && call.faults <= 1) this.#confirm(removal);
    else if (call.faults > 0) this.#mayBeOwed(key);
  }

  async #writeIf(call: Call, operation: ConditionalWrite) {
    const { history, world } = this.#rig;
    const { kind, key, givesUp } = operation;
    const version = versionOf(call, operation);
    const put = history.add({ key, version, basis: null, ...version.written });
    let isOffered = kind === 'add';
    const answer = await this.#answer(call, () =>
      sendIf({ ...this, world }, operation, version, (old) => {
        this.#observe({ ...call, end: world.tick() }, key, sightOf(old, kind));
        put.basis = old ? stampOf(old) : null;
        isOffered = !givesUp;
      }),
    );
    version.written.end = put.end = call.end;
    if (answer === true) {
      assert.ok(isOffered, `${version.id} is said to be stored, and was never given`);
      return this.#confirm(put);
    }
    const isTroubled = call.faults > 0;
    if (!isOffered || (answer === false && !isTroubled)) history.withdraw(put);
    version.mayBeGone ||= isTroubled;
    if (isTroubled || this.#isTooLarge(version.length)) {
      // An update that fails makes the old value stale, as any write does. An add has no right to remove one.
      if (kind === 'add' || !isOffered) return;
      history.add({ key, start: call.start, end: call.end });
      if (isTroubled) this.#mayBeOwed(key);
    } else if (answer === false && !this.isClosing) {
      if (kind === 'add') this.#observePresence(call, key, true);
      else assert.ok(givesUp, `${version.id} was refused for no reason: ${this.errors}`);
    }
  }

  async #touch(call: Call, { key, ttl }: Touch) {
    const answer = await this.#answer(call, () => this.cache.touch(key, { ttl }));
    if (answer !== DIED) this.#observePresence(call, key, answer);
    if (answer === false && call.faults === 0) return;
    const touch = this.#rig.history.touch({ key, ttl, written: { start: call.start, end: call.end } });
    if (answer === true) this.#confirm(touch);
  }

  async #take(call: Call, key: string) {
    const { history } = this.#rig;
    const removal = history.add({ key, start: call.start, end: Infinity });
    const answer = await this.#answer(call, () => this.cache.take(key));
    removal.end = call.end;
    if (answer === DIED) return;
    this.#observe(call, key, sightOf(answer, 'take'));
    if (answer) this.#confirm(Object.assign(removal, { basis: stampOf(answer) }));
    else if (call.faults === 0) history.withdraw(removal);
    else this.#mayBeOwed(key);
  }

  async #remove(call: Call, keys: string[], make: () => Promise<unknown>, onlyTag?: string) {
    const { start, operation } = call;
    const removals = keys.map((key) => this.#rig.history.add({ key, onlyTag, lane: this.#lane, start, end: Infinity }));
    const answer = await this.#answer(call, make);
    // One fault must not stop a removal. When the disk goes on failing, only `true` promises anything.
    const toleratedFaults = operation.kind === 'destroy' ? 0 : 1;
    // A stated limit: a value that was spoiled for want of a record may just have been copied by another's reclaim.
    const isPromised = answer === true && !this.#rig.world.areOthersBusy(this.actor);
    for (const removal of removals) {
      removal.end = call.end;
      if (isPromised || (answer !== DIED && call.faults <= toleratedFaults)) this.#confirm(removal);
      else if (call.faults > 0) this.#mayBeOwed(removal.key);
    }
  }

  async #read(call: Call, operation: Read) {
    const { world } = this.#rig;
    const { key, via } = operation;
    const seen = await this.#answer(call, () =>
      receive({ ...this, world }, operation).catch((error) => {
        const isLostValue = error.code === 'ERR_DAMAGED' && this.#rig.mayHoldDamage;
        if (!(via === 'get' || via === 'range') || !(isLostValue || call.faults > 0)) this.#unlessClosing(error);
        return isLostValue ? { isWhole: false, fits: undefined, description: 'the stream failed' } : undefined;
      }),
    );
    if (seen === DIED || seen === undefined || (via === 'lease' && call.faults === Infinity)) return;
    if (['has', 'info', 'keys'].includes(via)) this.#observeIndex(call, key, seen);
    else this.#observe(call, key, seen);
  }

  #observe({ start, end, faults, overlapping }: Call, key: string, seen: Sight) {
    const isHidden = overlapping.some((other) => other.kind === 'write' && other.via === 'edit' && other.key === key);
    if (seen.fits || !(isHidden || faults > 0)) this.#rig.history.observe({ key, start, end, isWhole: false, ...seen });
  }

  /** A value that was spoiled for want of a removal record is still in the index. */
  #observeIndex(call: Call, key: string, seen: Sight) {
    if (!seen.fits || !this.#rig.hasMetFault) this.#observe(call, key, seen);
  }

  #observePresence(call: Call, key: string, isPresent: boolean) {
    const description = `${call.operation.kind} found ${isPresent ? 'an' : 'no'} entry`;
    this.#observeIndex(call, key, { fits: isPresent ? () => true : undefined, description });
  }

  #isTooLarge(length: number) {
    return length + LABEL_ALLOWANCE > this.#lowestMaxSize;
  }

  #confirm(change: Pick<Change, 'isCertain' | 'isDurable'>) {
    change.isCertain = true;
    change.isDurable = this.#rig.durability === 'power';
  }

  /** A removal that the disk refused hides the value here at once, and takes effect for others at any later time. */
  #mayBeOwed(removedKey: string) {
    this.#rig.history.mayLose((_, key) => key === removedKey);
  }

  #unlessClosing(error: { code?: string }) {
    if (error.code !== 'ERR_CACHE_CLOSED' || !this.isClosing) throw error;
  }

  #noteFault(isFullDisk: boolean) {
    this.#excuseUnreportedEvictions();
    for (const call of this.#running) call.faults++;
    this.#hasMetFault = this.#rig.hasMetFault = this.#rig.mayHoldDamage = true;
    this.#hasMetFullDisk ||= isFullDisk;
    this.#rig.hasMetFullDisk ||= isFullDisk;
  }

  #excuseUnreportedEvictions() {
    const isOver = this.isClosing && this.#running.size === 0;
    if (!isOver && (this.#isBounded || this.#hasMetFullDisk)) this.#rig.history.mayLose(() => true);
  }

  /** A false alarm is a fault too: by default, each is a warning on the user's terminal. */
  #noteError({ code, message }: LarderError) {
    const rig = this.#rig;
    this.errors.push(code);
    const isJustified =
      this.#hasMetHiccup ||
      this.#hasMetFault ||
      this.actor.process.dead ||
      (code === 'ERR_VALUE_TOO_LARGE' && this.#isBounded) ||
      (code === 'ERR_DAMAGED' && (rig.mayHoldDamage || rig.mayHoldTornRecords));
    if (!isJustified) rig.fail(new Error(`onError was told for no reason: ${message}`));
  }

  #noteEviction({ key, size, reason }: Eviction) {
    const rig = this.#rig;
    const isJustified = {
      size: this.#isBounded,
      count: this.#isBounded,
      expired: true,
      damaged: rig.mayHoldDamage || this.#isOutdated,
      'disk-full': this.#hasMetFullDisk,
    };
    if (!isJustified[reason]) rig.fail(new Error(`${key} was evicted as ${reason}`));
    // Expiry and damage are no excuse: the history must allow for those misses by itself.
    if (reason === 'expired' || (reason === 'damaged' && !rig.hasMetFullDisk)) return;
    rig.history.mayLose((version, versionKey) => versionKey === key && version.length === size);
  }
}

function versionOf({ start }: Call, { length, tag, ttl }: Write | ConditionalWrite): Version {
  return { id: `v${start}`, length: length && length + (start % 41), tag, ttl, written: { start, end: Infinity } };
}

function isEdit(operation: Operation) {
  return operation.kind === 'write' && operation.via.endsWith('edit');
}
