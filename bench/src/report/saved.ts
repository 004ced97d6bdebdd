import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { judge } from '../targets/judge.js';
import { measuresOf, REPORT_FORMAT, type Report, type Row } from './report.js';

/** The one file in a folder of results that is written by hand. */
export const NOTES_FILE = 'notes.json';

/** Small enough to commit: a line for each row, with five digits of each sample and nothing that follows from them. */
export function toCompactJson({ rows, targets: _, ...run }: Report): string {
  const rounded = (_key: string, value: unknown): unknown =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(5)) : value;
  const lines = rows.map(({ measures: _, ...row }) => JSON.stringify(row, rounded));
  return `${JSON.stringify(run, rounded).slice(0, -1)},"rows":[\n${lines.join(',\n')}\n]}\n`;
}

function readJson(path: string): unknown {
  try {
    return JSON.parse(readFileSync(path, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw error instanceof SyntaxError ? new Error(`${path} is not JSON: ${error.message}`) : error;
  }
}

function readReport(path: string): Report {
  const report = readJson(path) as Report | null;
  if (report?.format !== REPORT_FORMAT || !Array.isArray(report.rows)) {
    throw new Error(`${path} is not a report of format ${REPORT_FORMAT}`);
  }
  const rows = report.rows.map((row): Row => ({ ...row, measures: row.measures ?? measuresOf(row) }));
  return { ...report, rows, targets: report.targets ?? judge(rows) };
}

/** The report in a file, or those in a folder in the order of their names. */
export function readReports(path: string): Report[] {
  if (!statSync(path).isDirectory()) return [readReport(path)];
  const names = readdirSync(path).filter((name) => name.endsWith('.json') && name !== NOTES_FILE);
  return names.sort().map((name) => readReport(join(path, name)));
}

/** Sentences for the page, by the name of a target or of a trace's file. */
export function readNotes(folder: string): Map<string, string> {
  const path = join(folder, NOTES_FILE);
  const notes = existsSync(path) ? readJson(path) : {};
  const entries = Object.entries(notes ?? {});
  if (typeof notes !== 'object' || Array.isArray(notes) || entries.some(([, note]) => typeof note !== 'string')) {
    throw new Error(`${path} must be an object whose values are sentences`);
  }
  return new Map(entries);
}
