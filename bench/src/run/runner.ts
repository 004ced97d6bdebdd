import { join } from 'node:path';
import { CONTENDERS, type ContenderId } from '../contenders/catalogue.js';
import { install, isInstalled } from '../contenders/peer-packages.js';
import { messageOf, UnsupportedError } from '../errors.js';
import { bulkOf, type Job } from '../jobs/job.js';
import type { Sample } from '../measure/sample.js';
import { type Omission, type Row, rowsOf } from '../report/report.js';
import { GiB } from '../units.js';
import type { Scenario } from '../workloads/scenario.js';
import type { Settings } from '../workloads/settings.js';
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
}

/** One contender in one scenario. */
interface Standing {
  trials: Sample[][];
  /** A folder with a filled cache, for the jobs that start from one. */
  fixture?: string;
  withdrawn?: boolean;
}

/** Runs the workloads, each a list of scenarios, in a fresh subfolder that is gone afterwards. */
export async function runWorkloads(
  workloads: Scenario[][],
  settings: Settings,
  observer: Observer,
  signal: AbortSignal,
): Promise<Outcome> {
  const workspace = await Workspace.create(settings.directory);
  let origin: Origin | undefined;
  try {
    if (workloads.flat().some(({ job }) => job.kind === 'http')) origin = await startOrigin(settings.seed);
    return await new Runner(workspace, origin, settings, observer, signal).run(workloads);
  } finally {
    origin?.close();
    await workspace.remove();
  }
}

class Runner {
  readonly #outcome: Outcome = { rows: [], omissions: [] };
  #done = 0;
  #total = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly origin: Origin | undefined,
    private readonly settings: Settings,
    private readonly observer: Observer,
    private readonly signal: AbortSignal,
  ) {}

  async run(workloads: Scenario[][]): Promise<Outcome> {
    const ready = new Set<ContenderId>();
    for (const id of new Set(workloads.flat().flatMap(({ contenders }) => contenders))) {
      if (await this.#prepare(id)) ready.add(id);
    }
    const schedules = workloads.map((scenarios) =>
      schedule(scenarios, this.settings.repeats).filter(({ contender }) => ready.has(contender)),
    );
    this.#total = schedules.flat().length;
    for (const turns of schedules) await this.#runWorkload(turns);
    return this.#outcome;
  }

  /** Installs a peer if need be, and tells whether it can take part. */
  async #prepare(contender: ContenderId): Promise<boolean> {
    const peer = CONTENDERS[contender].package;
    if (!peer) return true;
    try {
      if (!isInstalled(peer)) {
        if (!this.settings.install) throw new Error('it is not installed, and --no-install was given');
        this.observer.announce(`Installing ${peer.name}@${peer.version} under .tools (minutes, if it has to compile)`);
        await install(peer, this.signal);
      }
      await this.#runJob({ kind: 'probe' }, contender, await this.workspace.newFolder());
      return true;
    } catch (error) {
      this.signal.throwIfAborted();
      this.#outcome.omissions.push({ kind: 'skipped', contender, reason: messageOf(error) });
      return false;
    }
  }

  async #runWorkload(turns: Turn[]): Promise<void> {
    const standings = new Map<Scenario, Map<ContenderId, Standing>>();
    for (const turn of turns) {
      const { scenario, contender } = turn;
      const ofScenario = standings.get(scenario) ?? new Map<ContenderId, Standing>();
      const standing = ofScenario.get(contender) ?? { trials: [] };
      standings.set(scenario, ofScenario.set(contender, standing));
      this.observer.progress(this.#done++, this.#total, `${scenario.title}: ${CONTENDERS[contender].label}`);
      if (!standing.withdrawn) await this.#takeTurn(turn, standing);
    }
    for (const [scenario, ofScenario] of standings) {
      for (const [contender, { trials, fixture, withdrawn }] of ofScenario) {
        if (!withdrawn) this.#outcome.rows.push(...rowsOf(scenario, contender, trials));
        if (fixture) await this.workspace.remove(fixture);
      }
    }
  }

  async #takeTurn({ scenario, contender }: Turn, standing: Standing): Promise<void> {
    const { job, title, parameters } = scenario;
    let folder: string | undefined;
    try {
      if ((job.kind === 'reopen' || job.kind === 'cold-read' || job.kind === 'rolling') && !standing.fixture) {
        standing.fixture = await this.workspace.newFolder();
        await this.#runJob({ ...job, kind: 'fill' }, contender, standing.fixture);
      }
      folder = job.kind === 'rolling' ? (standing.fixture as string) : await this.workspace.newFolder(standing.fixture);
      const name = `${contender} ${title} ${standing.trials.length + 1}`.replace(/\W+/g, '-');
      const profile = this.settings.profile && join(this.settings.profile, name);
      const { processes = 1 } = parameters;
      await this.workspace.primePageCache(Math.min(1.25 * bulkOf(job, processes), MOST_PRIMED));
      standing.trials.push(await this.#runJob(job, contender, folder, { processes, profile }));
    } catch (error) {
      this.signal.throwIfAborted();
      standing.withdrawn = true;
      const kind = error instanceof UnsupportedError ? 'skipped' : 'failed';
      this.#outcome.omissions.push({ kind, contender, scenario: title, reason: messageOf(error) });
    } finally {
      if (folder && folder !== standing.fixture) await this.workspace.remove(folder);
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
