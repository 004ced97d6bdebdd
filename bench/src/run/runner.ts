import { join } from 'node:path';
import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { install, isInstalled } from '../contenders/install.js';
import { messageOf, UnsupportedError } from '../errors.js';
import { bulkOf, type Job } from '../jobs/job.js';
import { partsOf } from '../jobs/replay.js';
import { syncFileSystem } from '../measure/files.js';
import { concatenate, type Sample } from '../measure/sample.js';
import { groupBy, type Omission, type Row, rowsOf } from '../report/report.js';
import { formatCount, GiB } from '../units.js';
import { jobOf, type Scenario } from '../workloads/scenario.js';
import type { Settings } from '../workloads/settings.js';
import { Fixtures, type Need } from './fixtures.js';
import { type Origin, startOrigin } from './origin.js';
import { schedule, type Turn } from './schedule.js';
import { runTrial, type TrialOptions } from './trial.js';
import { Workspace } from './workspace.js';

const MOST_PRIMED = 2.25 * GiB;

export interface Observer {
  /** Something that takes long enough to be worth a line of its own. */
  announce(text: string): void;
  progress(done: number, total: number, text: string): void;
}

export interface Outcome {
  rows: Row[];
  omissions: Omission[];
  startedAt: string;
  duration: number;
}

/** The workloads of one report, each a list of scenarios. */
export interface Batch {
  workloads: Scenario[][];
  onDone(outcome: Outcome): void;
}

/** Runs the batches in a fresh subfolder that is gone afterwards. They share their filled caches. */
export async function runBatches(
  batches: Batch[],
  settings: Settings,
  observer: Observer,
  signal: AbortSignal,
): Promise<void> {
  const workspace = await Workspace.create(settings.directory);
  let origin: Origin | undefined;
  try {
    if (batches.flatMap(scenariosOf).some(({ job }) => job.kind === 'http')) origin = await startOrigin(settings.seed);
    await new Runner(workspace, origin, settings, observer, signal).run(batches);
  } finally {
    origin?.close();
    await workspace.remove();
  }
}

function scenariosOf({ workloads }: Batch): Scenario[] {
  return workloads.flat();
}

function contendersOf(batch: Batch): ContenderId[] {
  return [...new Set(scenariosOf(batch).flatMap(({ contenders }) => contenders))];
}

function needOf({ scenario, contender }: Turn): Need | undefined {
  const job = jobOf(scenario, contender);
  if (!('entries' in job && 'limits' in job)) return undefined;
  const { size, entries, limits } = job;
  const inPlace = job.kind === 'rolling' || scenario.fillLimits?.[contender] !== undefined;
  return { contender, contents: { size, entries, limits }, inPlace };
}

class Runner {
  /** Why a peer cannot take part at all. */
  readonly #absences = new Map<ContenderId, Omission>();
  #done = 0;
  #total = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly origin: Origin | undefined,
    private readonly settings: Settings,
    private readonly observer: Observer,
    private readonly signal: AbortSignal,
  ) {}

  async run(batches: Batch[]): Promise<void> {
    for (const id of new Set(batches.flatMap(contendersOf))) await this.#prepare(id);
    const turns = batches.flatMap(({ workloads }) => workloads.flatMap((scenarios) => this.#turnsOf(scenarios)));
    const fixtures = new Fixtures(
      this.workspace,
      turns.flatMap((turn) => needOf(turn) ?? []),
    );
    this.#total = fixtures.count + turns.length;
    if (fixtures.count > 0) await fixtures.fillAll((need, folder) => this.#fill(need, folder));

    for (const batch of batches) {
      const startedAt = new Date().toISOString();
      const start = performance.now();
      const omissions = contendersOf(batch).flatMap((id) => this.#absences.get(id) ?? []);
      const rows: Row[] = [];
      for (const scenarios of batch.workloads) rows.push(...(await this.#runWorkload(scenarios, fixtures, omissions)));
      batch.onDone({ rows, omissions, startedAt, duration: performance.now() - start });
    }
  }

  #turnsOf(scenarios: Scenario[]): Turn[] {
    return schedule(scenarios, this.settings.repeats).filter(({ contender }) => !this.#absences.has(contender));
  }

  /** Installs a peer if need be, and finds out whether it can take part. */
  async #prepare(contender: ContenderId): Promise<void> {
    const peer = CONTENDERS[contender].package;
    if (!peer) return;
    try {
      if (!isInstalled(peer)) {
        if (!this.settings.install) throw new Error('it is not installed, and --no-install was given');
        this.observer.announce(`Installing ${peer.name}@${peer.version} under .tools (minutes, if it has to compile)`);
        await install(peer, this.signal);
      }
      await this.#runJob({ kind: 'probe' }, contender, await this.workspace.newFolder());
    } catch (error) {
      this.signal.throwIfAborted();
      this.#absences.set(contender, { kind: 'skipped', contender, reason: messageOf(error) });
    }
  }

  #fill({ contender, contents }: Need, folder: string): Promise<unknown> {
    const text = `Filling ${CONTENDERS[contender].label} with ${formatCount(contents.entries)} entries`;
    this.observer.progress(this.#done++, this.#total, text);
    return this.#runJob({ kind: 'fill', ...contents }, contender, folder);
  }

  async #runWorkload(scenarios: Scenario[], fixtures: Fixtures, omissions: Omission[]): Promise<Row[]> {
    const nameOf = ({ scenario, contender }: Turn): string => `${scenario.title}: ${CONTENDERS[contender].label}`;
    const withdrawn = new Set<string>();
    const trials: (Turn & { samples: Sample[] })[] = [];
    for (const turn of this.#turnsOf(scenarios)) {
      this.observer.progress(this.#done++, this.#total, nameOf(turn));
      if (withdrawn.has(nameOf(turn))) continue;
      try {
        const repeat = 1 + trials.filter((trial) => nameOf(trial) === nameOf(turn)).length;
        trials.push({ ...turn, samples: await this.#takeTurn(turn, repeat, fixtures) });
      } catch (error) {
        this.signal.throwIfAborted();
        withdrawn.add(nameOf(turn));
        const kind = error instanceof UnsupportedError ? 'skipped' : 'failed';
        omissions.push({ kind, contender: turn.contender, scenario: turn.scenario.title, reason: messageOf(error) });
      }
    }
    return groupBy(trials, nameOf).flatMap((group) => {
      const [first] = group;
      const samples = group.map((trial) => trial.samples);
      return withdrawn.has(nameOf(first)) ? [] : rowsOf(first.scenario, first.contender, samples);
    });
  }

  async #takeTurn(turn: Turn, repeat: number, fixtures: Fixtures): Promise<Sample[]> {
    const { scenario, contender } = turn;
    const job = jobOf(scenario, contender);
    const need = needOf(turn);
    const taken = need && (await fixtures.take(need));
    const folder = taken?.folder ?? (await this.workspace.newFolder());
    try {
      const name = `${contender} ${scenario.title} ${repeat}`.replace(/\W+/g, '-');
      const profile = this.settings.profile && join(this.settings.profile, name);
      const { processes = 1 } = scenario.parameters;
      const options = { processes, profile, helpers: job.kind === 'busy-writer' ? 1 : 0 };
      // Short runs sync as they close, and would wait for what earlier trials have left unwritten.
      if (job.kind === 'short-runs') syncFileSystem(this.workspace.root);
      await this.workspace.primePageCache(Math.min(1.25 * bulkOf(job, processes), MOST_PRIMED));
      if (job.kind !== 'replay') return await this.#runJob(job, contender, folder, options);
      const parts: Sample[] = [];
      for (const part of partsOf(job)) parts.push(...(await this.#runJob(part, contender, folder, options)));
      return [concatenate(parts)];
    } finally {
      if (!taken || taken.isCopy) await this.workspace.remove(folder);
    }
  }

  #runJob(job: Job, contender: ContenderId, folder: string, options?: Partial<TrialOptions>): Promise<Sample[]> {
    const { settings, origin, signal } = this;
    return runTrial(job, {
      contender,
      folder,
      seed: settings.seed,
      processes: 1,
      origin: origin?.url,
      signal,
      ...options,
    });
  }
}
