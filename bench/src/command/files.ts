import { accessSync, constants, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf, UsageError } from '../errors.js';
import { REPORT_FORMAT, type Report } from '../report/report.js';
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
export function checkPaths({ save, chart, settings: { directory, profile, trace } }: Arguments): void {
  const files = [save, chart, trace].filter((path) => path !== undefined);
  if (new Set(files).size < files.length) throw new UsageError('--save, --chart and --trace need a file each');
  checking('--directory must be an existing folder that you can write to', () => assertWritableFolder(directory));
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

export function loadReport(path: string): Report {
  return checking('--from must be a file that --save wrote', () => {
    const report = JSON.parse(readFileSync(path, 'utf8'));
    if (report?.format !== REPORT_FORMAT || !Array.isArray(report.rows)) {
      throw new Error(`${path} is not a report of format ${REPORT_FORMAT}`);
    }
    return report;
  });
}
