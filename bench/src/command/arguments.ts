import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { PEERS } from '../contenders/catalogue.js';
import { messageOf, UsageError } from '../errors.js';
import { formatCount, formatSize, GiB, MiB, parseSize } from '../units.js';
import type { Settings, TraceLimit } from '../workloads/settings.js';
import { DEFAULT_WORKLOADS, WORKLOADS } from '../workloads/workloads.js';

/** What `--publish` is to do. */
export interface Publication {
  folder: string;
  /** Run only these again, and keep the saved results of the others. */
  workloads?: string[];
  /** The given options that change what a workload measures. They take the place of a step's own. */
  options: string[];
}

export interface Arguments {
  help: boolean;
  settings: Settings;
  print: 'text' | 'json' | 'markdown';
  save?: string;
  chart?: string;
  /** A saved report, or a folder of them, to show in place of a run. */
  from?: string;
  publication?: Publication;
}

const TEXT = { type: 'string' } as const;
const SWITCH = { type: 'boolean', default: false } as const;

const MEASURING_FLAGS = {
  peers: TEXT,
  sizes: TEXT,
  'stream-size': TEXT,
  entries: TEXT,
  count: TEXT,
  seconds: TEXT,
  concurrency: TEXT,
  processes: TEXT,
  repeats: TEXT,
  runs: TEXT,
  seed: TEXT,
  'trace-limits': TEXT,
  'trace-runs': TEXT,
  'trace-processes': TEXT,
  'trace-fifo': SWITCH,
} as const;

const FLAGS = {
  ...MEASURING_FLAGS,
  help: { ...SWITCH, short: 'h' },
  directory: TEXT,
  workloads: TEXT,
  'no-install': SWITCH,
  trace: TEXT,
  publish: TEXT,
  json: SWITCH,
  markdown: SWITCH,
  save: TEXT,
  chart: TEXT,
  from: TEXT,
  profile: TEXT,
} as const;

/** Reads one value of a flag. */
interface Reader<Value> {
  expected: string;
  read(text: string): Value | undefined;
}

function integer(least: number, most: number): Reader<number> {
  return {
    expected: `a whole number from ${least} to ${formatCount(most)}`,
    read(text) {
      const number = /^(\d+|\d{1,3}([,_]\d{3})+)$/.test(text) ? Number(text.replace(/[,_]/g, '')) : Number.NaN;
      return number >= least && number <= most ? number : undefined;
    },
  };
}

function size(most: number): Reader<number> {
  return {
    expected: `a size such as 512, 16k or 1MiB, up to ${formatSize(most)}`,
    read(text) {
      const bytes = parseSize(text);
      return bytes && bytes <= most ? bytes : undefined;
    },
  };
}

/** Names, and words that stand for several. */
function names<Name extends string>(known: Name[], groups: Record<string, Name[]>): Reader<Name[]> {
  const meanings = new Map([...known.map((name): [string, Name[]] => [name, [name]]), ...Object.entries(groups)]);
  return { expected: `one of ${[...meanings.keys()].join(', ')}`, read: (text) => meanings.get(text.toLowerCase()) };
}

const ENTRIES = integer(1, 10_000_000);

const SECONDS: Reader<number> = {
  expected: 'a number of seconds above 0, up to 600',
  read: (text) => (Number(text) > 0 && Number(text) <= 600 ? Number(text) : undefined),
};

const TRACE_LIMIT: Reader<TraceLimit> = {
  expected: 'a number of entries, or a size with its unit such as 64MiB',
  read(text) {
    const entries = ENTRIES.read(text);
    if (entries) return { entries };
    const bytes = /[a-z]$/i.test(text) && parseSize(text);
    return bytes ? { bytes } : undefined;
  },
};

function parseFlags(args: string[]) {
  try {
    return parseArgs({ args, options: FLAGS }).values;
  } catch (error) {
    throw new UsageError(`${messageOf(error).split(/\.\s/)[0]}. See --help`);
  }
}

/** `base` is the folder that relative paths start from. */
export function parseArguments(args: string[], base: string): Arguments {
  const flags = parseFlags(args);
  type Flag = {
    [Name in keyof typeof FLAGS]: (typeof FLAGS)[Name]['type'] extends 'string' ? Name : never;
  }[keyof typeof FLAGS];

  function checked<Value>(flag: Flag, text: string, { expected, read }: Reader<Value>): Value {
    const value = read(text.trim());
    if (value === undefined) throw new UsageError(`--${flag}: "${text}" is not ${expected}`);
    return value;
  }
  function one<Value>(flag: Flag, reader: Reader<Value>): Value | undefined {
    const text = flags[flag];
    return text === undefined ? undefined : checked(flag, text, reader);
  }
  function list<Value>(flag: Flag, reader: Reader<Value>): Value[] | undefined {
    const texts = flags[flag]?.split(',');
    if (texts?.some((text) => /^0\d\d$/.test(text))) {
      throw new UsageError(`--${flag} is a list, so write its numbers without commas in them`);
    }
    return texts && distinct(texts.map((text) => checked(flag, text, reader)));
  }
  const path = (flag: Flag): string | undefined =>
    one(flag, { expected: 'a path', read: (text) => (text ? resolve(base, flags[flag] as string) : undefined) });

  if (flags.json && flags.markdown)
    throw new UsageError('Give --json or --markdown, not both. --save FILE keeps the JSON');
  if (flags.count && flags.seconds) throw new UsageError('Give --count or --seconds, not both');

  const allWorkloads = Object.keys(WORKLOADS);
  const groups = list('workloads', names(allWorkloads, { default: DEFAULT_WORKLOADS, all: allWorkloads }));
  const trace = path('trace');
  const chosen = trace ? distinct([...(groups?.flat() ?? []), 'trace']) : groups && distinct(groups.flat());
  const publishTo = path('publish');
  const measuringOptions = Object.entries(flags).flatMap(([name, value]) =>
    name in MEASURING_FLAGS && value ? [`--${name}`, ...(value === true ? [] : [value])] : [],
  );
  for (const flag of ['trace-runs', 'trace-processes'] as const) {
    if (flags[flag] && !chosen?.includes('trace'))
      throw new UsageError(`--${flag} needs --trace FILE or --workloads trace`);
  }
  return {
    help: flags.help,
    print: flags.json ? 'json' : flags.markdown ? 'markdown' : 'text',
    save: path('save'),
    chart: path('chart'),
    from: path('from'),
    publication:
      publishTo === undefined ? undefined : { folder: publishTo, workloads: chosen, options: measuringOptions },
    settings: {
      directory: path('directory') ?? tmpdir(),
      workloads: chosen ?? DEFAULT_WORKLOADS,
      quick: !groups?.some((group) => group !== DEFAULT_WORKLOADS && group.includes('short-runs')),
      peers: distinct(list('peers', names(PEERS, { all: PEERS, none: [] }))?.flat() ?? PEERS),
      install: !flags['no-install'],
      sizes: list('sizes', size(256 * MiB)),
      streamSize: one('stream-size', size(64 * GiB)),
      entries: list('entries', ENTRIES),
      count: one('count', ENTRIES),
      duration: 1000 * (one('seconds', SECONDS) ?? 0.2),
      concurrency: list('concurrency', integer(1, 4096)) ?? [1, 32],
      processes: one('processes', integer(1, 64)) ?? 4,
      repeats: one('repeats', integer(1, 100)) ?? 3,
      runs: one('runs', integer(1, 100_000)) ?? 100,
      seed: one('seed', integer(0, 2 ** 32 - 1)) ?? 1,
      trace,
      traceLimits: list('trace-limits', TRACE_LIMIT),
      traceRuns: one('trace-runs', integer(2, 100_000)),
      traceProcesses: one('trace-processes', integer(2, 64)),
      repeatTrace: flags.repeats !== undefined,
      traceFifo: flags['trace-fifo'],
      profile: path('profile'),
    },
  };
}

function distinct<Value>(values: Value[]): Value[] {
  return [...new Map(values.map((value) => [JSON.stringify(value), value])).values()];
}
