import { PEERS } from '../contenders/catalogue.js';
import { WORKLOADS } from '../workloads/workloads.js';

const workloads = Object.entries(WORKLOADS).map(
  ([name, { summary, isDefault }]) => `  ${`${name}${isDefault ? ' *' : ''}`.padEnd(18)}${summary}`,
);

export const HELP = `Measures Larder against other caches on your disk.

Usage: npm run bench -- [options]

What to run
  --directory DIR       work in a fresh subfolder of DIR, removed afterwards (default: the temporary folder)
  --workloads LIST      names from below, "default" (about three minutes) or "all" (about twenty)
  --peers LIST          "all" (default), "none", or some of
                        ${PEERS.join(', ')}
  --no-install          skip the peers that are not under .tools yet, instead of installing them
  --trace FILE          compare both policies on FILE: one key a line, with an optional size column
  --trace-limits LIST   the caches to replay it on, in entries or with a unit
                        (default: 500, 2000, and round sizes up to half of its keys)
  --trace-runs N        also cut it into N short runs, each a new process
  --trace-processes N   also deal it out to N processes that share the cache
  --trace-fifo          replay it on FifoCache too, which syncs every miss and so takes minutes

How much
  --sizes LIST          value sizes, as in 512,16k,1MiB
  --stream-size SIZE    bytes to stream
  --entries LIST        entries held in the workloads that start from a filled cache
  --runs N              short runs in a row (default: 100)
  --seconds S           how long a phase of sets or reads lasts (default: 0.2)
  --count N             instead: exactly N operations a phase, for every contender
  --concurrency LIST    operations in flight in set-read and stream (default: 1,32)
  --processes N         processes that share a cache (default: 4)
  --repeats N           trials that each median is taken from (default: 3)
  --seed N              picks the keys, values and order (default: 1)

Output
  --json                print JSON, not tables (with "npm run --silent bench", nothing else)
  --markdown            print the tables as Markdown
  --save FILE           also save the JSON
  --chart FILE          also save an SVG chart
  --from PATH           show saved JSON again, or a folder of it, without running anything
  --publish DIR         measure every target (about a quarter of an hour), save the runs in DIR/results,
                        and write DIR/results.md with its charts. With --workloads or --trace,
                        run only those again; with --from, only write the page
  --profile DIR         save a CPU profile of every trial
  -h, --help

Workloads (* in the default run)
${workloads.join('\n')}

Examples
  npm run bench -- --directory /mnt/ssd
  npm run bench -- --workloads set-read --sizes 4k --peers sqlite --seconds 2
  npm run bench -- --trace access.log --chart hits.svg
  npm run bench -- --workloads all --save run.json --chart run.svg

Exit code: 0, even if a target is missed; 1 if a contender failed; 2 for a mistake in the options.
The method is in docs/benchmarks.md.
`;
