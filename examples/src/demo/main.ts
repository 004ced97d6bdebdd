// `npm start [-- FOLDER]`: fills a cache from real files, kills the writer part-way, and checks what survived.
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DiskLruCache } from '@larder/disk-cache';
import { compareWithSources, findLost } from './comparison.js';
import { cacheSizeFor, findSourceFiles, type SourceFile, totalSize } from './source-files.js';
import { runWriter, type WriterJob, type WriterLog } from './writer-process.js';

const USAGE = `Usage: npm start [-- FOLDER]

Streams the files of FOLDER (by default this project's dependencies) into a temporary cache smaller than they are,
kills the writer part-way, and checks every surviving entry against its source. FOLDER is only read.`;
const KILLED_AT_SHARE = 0.7;

const number = (value: number): string => Math.round(value).toLocaleString('en-US');
const row = (label: string, text: string): void => console.log(`  ${label.padEnd(10)} ${text}`);

function size(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(bytes || 1) / 10));
  return power <= 0
    ? `${Math.round(bytes)} B`
    : `${(bytes / 1024 ** power).toFixed(1)} ${['Ki', 'Mi', 'Gi'][power - 1]}B`;
}

function speed(files: number, bytes: number, seconds: number): string {
  return `${size(bytes)} in ${seconds.toFixed(2)} s (${number(files / seconds)} files/s, ${size(bytes / seconds)}/s)`;
}

function printWriting({ stored, evicted, skipped, seconds }: WriterLog, files: SourceFile[]): void {
  const storedKeys = new Set(stored);
  const bytes = totalSize(files.filter(({ key }) => storedKeys.has(key)));
  row('stored', `${number(stored.length)} files, ${speed(stored.length, bytes, seconds)}`);
  row('evicted', `${number(evicted.length)} of the oldest entries`);
  if (skipped.length > 0) row('skipped', `${number(skipped.length)} files, unreadable or larger than the cache`);
}

/** Gives whether all is well. */
async function reopenAndCheck(
  { directory, maxSize, folder }: WriterJob,
  { stored, evicted }: WriterLog,
): Promise<boolean> {
  const start = performance.now();
  const cache = await DiskLruCache.open({ directory, maxSize, keyFormat: 'any', strict: true });
  try {
    const milliseconds = number(performance.now() - start);
    row('recovered', `${number(cache.count)} entries, ${size(cache.size)} of ${size(maxSize)}, in ${milliseconds} ms`);
    const { keys, different, seconds } = await compareWithSources(cache, folder);
    const lost = findLost(stored, evicted, keys);
    row('compared', `${number(keys.length)} entries, ${speed(keys.length, cache.size, seconds)}`);
    row('result', `${different.length} differ from their source files, ${lost.length} acknowledged writes lost`);
    for (const key of [...different, ...lost].slice(0, 10)) row('', JSON.stringify(key));
    return different.length + lost.length === 0;
  } finally {
    await cache.close();
  }
}

async function demonstrate(folder: string, files: SourceFile[], scratch: string): Promise<boolean> {
  const maxSize = cacheSizeFor(files);
  console.log(`${number(files.length)} files, ${size(totalSize(files))}, from ${JSON.stringify(folder)}`);
  const keys = files.map(({ key }) => key);
  const job: WriterJob = { folder, keys, maxSize, directory: join(scratch, 'cache'), logPath: join(scratch, 'log') };

  console.log(`\n1. A writer streams them into a cache of ${size(maxSize)}, and is killed with SIGKILL part-way`);
  const killed = await runWriter({ ...job, signalAt: Math.floor(keys.length * KILLED_AT_SHARE) });
  printWriting(killed, files);
  console.log('\n2. The cache is opened again');
  const survived = await reopenAndCheck(job, killed);

  console.log('\n3. A new writer stores the rest, and closes the cache');
  const finished = await runWriter({ ...job, keys: keys.slice(killed.stored.length + killed.skipped.length) });
  printWriting(finished, files);
  return (await reopenAndCheck(job, finished)) && survived;
}

async function main(args: string[]): Promise<number> {
  const [given] = args;
  if (args.length > 1 || given?.startsWith('-')) {
    const isHelp = given === '--help' || given === '-h';
    console[isHelp ? 'log' : 'error'](USAGE);
    return isHelp ? 0 : 2;
  }
  // npm runs scripts in the project's root, and says in INIT_CWD where the user was.
  const dependencies = fileURLToPath(new URL('../../../node_modules', import.meta.url));
  const folder = resolve(process.env.INIT_CWD ?? '.', given ?? dependencies);
  const isFolder = (await stat(folder).catch(() => undefined))?.isDirectory();
  const files = isFolder ? await findSourceFiles(folder) : [];
  if (totalSize(files) === 0) {
    console.error(`${JSON.stringify(folder)} ${isFolder ? 'holds no readable file with content' : 'is not a folder'}.`);
    return 2;
  }
  const scratch = await mkdtemp(join(tmpdir(), 'larder-demo-'));
  try {
    return (await demonstrate(folder, files, scratch)) ? 0 : 1;
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
}

process.exitCode = await main(process.argv.slice(2));
