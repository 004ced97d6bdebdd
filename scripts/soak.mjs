// Runs the seeded tests of both packages again and again, each time with a new seed, until the time is up or one fails.
import { spawnSync } from 'node:child_process';
import { createHash, randomInt } from 'node:crypto';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { reasonNotToCutPower } from '../test/host/support/power.mjs';
import { root } from './tools.mjs';

const USAGE = 'Usage: npm run test:soak -- [--minutes N] [--seed S]   (10 minutes and a random seed by default)';

/** Each gets its `share` of the time. `scale` multiplies its runs, so that starting the test runner costs little. */
const STAGES = [
  { name: 'DiskLruCache, real kills', share: 8, scale: 4, files: ['faults/kills'] },
  {
    name: 'DiskLruCache, model',
    share: 5,
    scale: 2,
    files: ['crash/model', 'disk-cache/model', 'crash/fold'],
  },
  {
    name: 'Both caches, real power cuts',
    share: 3,
    scale: 4,
    files: ['host/power-cuts'],
    obstacle: reasonNotToCutPower,
  },
  { name: 'FifoCache, real kills', share: 2, scale: 3, files: ['fifo/processes'] },
  {
    name: 'FifoCache, model and crash points',
    share: 1,
    scale: 2,
    files: ['fifo/model', 'fifo/lost-lock', 'fifo/crash-points'],
  },
  {
    name: 'DiskLruCache, crash, error and sleep points',
    share: 3,
    scale: 1,
    files: ['crash/crash-points', 'crash/error-points', 'crash/races', 'crash/preemption', 'crash/migration'],
  },
  {
    name: 'DiskLruCache, damage and disk use',
    share: 1,
    scale: 2,
    files: ['crash/parsers', 'crash/damaged-files', 'crash/moved-files', 'crash/disk-use'],
  },
];

function readArguments() {
  try {
    const options = { minutes: { type: 'string' }, seed: { type: 'string' }, help: { type: 'boolean' } };
    const { minutes = '10', seed = `${randomInt(2 ** 31)}`, help } = parseArgs({ options }).values;
    if (help) {
      console.log(USAGE);
      process.exit(0);
    }
    if (!(Number(minutes) > 0 && Number.isFinite(Number(minutes))))
      throw new Error('--minutes must be a positive number.');
    return { minutes: Number(minutes), seed };
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

/** Gives the test runner's result, and what the tests counted. */
function runTests(paths, variables) {
  const folder = mkdtempSync(join(tmpdir(), 'larder-soak-'));
  const tallyFile = join(folder, 'tally');
  const result = spawnSync(process.execPath, [join(root, 'node_modules', 'vitest', 'vitest.mjs'), 'run', ...paths], {
    cwd: root,
    env: { ...process.env, ...variables, LARDER_PATH: '', LARDER_SOAK: '1', LARDER_TALLY: tallyFile },
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  const lines = existsSync(tallyFile) ? readFileSync(tallyFile, 'utf8').trim().split('\n') : [];
  rmSync(folder, { recursive: true });
  return { ...result, counts: lines.map((line) => JSON.parse(line)) };
}

function canRun({ name, obstacle }) {
  const reason = obstacle?.();
  if (reason) console.log(`Skipping "${name}": ${reason}`);
  return !reason;
}

const { minutes, seed } = readArguments();
const totals = new Map([
  ['property runs', 0],
  ['real kills', 0],
  ['real power cuts', 0],
]);
const stages = STAGES.filter(canRun).map((stage) => ({ ...stage, spent: 0 }));
const startedAt = performance.now();
const minutesPassed = () => (performance.now() - startedAt) / 60_000;
let verdict = 'No violation.';

console.log(`Soaking for ${minutes} min with seed ${seed}. The last round runs to its end.`);
for (let round = 1; minutesPassed() < minutes && !process.exitCode; round++) {
  const stage = stages.reduce((a, b) => (b.spent / b.share < a.spent / a.share ? b : a));
  const roundSeed = createHash('sha256').update(`${seed} ${round}`).digest().readUInt32BE() >>> 2;
  const paths = stage.files.map((file) => `test/${file}.test.ts`);
  const before = minutesPassed();
  const { status, signal, error, stdout, stderr, counts } = runTests(paths, {
    LARDER_SEED: `${roundSeed}`,
    LARDER_SCALE: `${stage.scale}`,
  });
  stage.spent += minutesPassed() - before;
  console.log(
    `${minutesPassed().toFixed(1).padStart(6)} min  ${status === 0 ? 'passed' : 'FAILED'}  ${stage.name}, seed ${roundSeed}`,
  );
  if (status === 0) {
    for (const [total, count] of counts) totals.set(total, (totals.get(total) ?? 0) + count);
  } else {
    console.error(error?.message ?? `${stdout}${stderr}${signal ?? ''}`);
    verdict = `A round failed. To replay it:\nLARDER_SOAK=1 LARDER_SEED=${roundSeed} LARDER_SCALE=${stage.scale} npx vitest run ${paths.join(' ')}`;
    process.exitCode = 1;
  }
}

console.log(`\nIn the rounds that passed, over ${minutesPassed().toFixed(1)} min:`);
for (const [total, count] of totals) console.log(`${count.toLocaleString('en-US').padStart(12)}  ${total}`);
console.log(verdict);
