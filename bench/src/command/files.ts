import { accessSync, constants, existsSync, mkdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '../errors.js';
import type { Report } from '../report/report.js';
import { readNotes, readReports } from '../report/saved.js';
import type { Arguments } from './arguments.js';

function checking<Result>(advice: string, action: () => Result): Result {
  try {
    return action();
  } catch (error) {
    throw new UsageError(`${advice} (${messageOf(error)})`);
  }
}

function assertWritableFolder(path: string): void {
  if (!statSync(path).isDirectory()) throw new Error(`${path} is not a folder`);
  accessSync(path, constants.W_OK);
}

/** Finds a bad path before the run, not minutes later. */
export function checkPaths({ save, chart, publication, settings: { directory, profile, trace } }: Arguments): void {
  const files = [save, chart, trace].filter((path) => path !== undefined);
  if (new Set(files).size < files.length) throw new UsageError('--save, --chart and --trace need a file each');
  checking('--directory must be an existing folder that you can write to', () => assertWritableFolder(directory));
  if (publication)
    checking('--publish must be an existing folder that you can write to', () =>
      assertWritableFolder(publication.folder),
    );
  if (profile)
    checking('--profile must be a folder that you can write to', () => mkdirSync(profile, { recursive: true }));
  for (const [flag, path] of Object.entries({ save, chart })) {
    if (path === undefined) continue;
    checking(`--${flag} must be a file that you can write`, () => {
      if (!existsSync(path)) return assertWritableFolder(dirname(path));
      if (statSync(path).isDirectory()) throw new Error(`${path} is a folder`);
      accessSync(path, constants.W_OK);
    });
  }
}

/** Finds a file that would stop the page from being written, before anything is run for it. */
export function checkResults(folder: string): void {
  if (!existsSync(folder)) return;
  checking('--publish keeps only reports and notes in its results folder', () => readReports(folder));
  loadNotes(folder);
}

export function loadReports(path: string): [Report, ...Report[]] {
  return checking('--from must be a file that --save wrote, or a folder of them', () => {
    const [first, ...others] = readReports(path);
    if (!first) throw new Error(`${path} has no reports`);
    return [first, ...others];
  });
}

export function loadNotes(folder: string): Map<string, string> {
  return checking('The notes for the page cannot be read', () => readNotes(folder));
}
