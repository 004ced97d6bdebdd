import type { EntryInfo } from '../index.js';

const SIZE_UNITS = ['KiB', 'MiB', 'GiB', 'TiB'];

export function formatSize(bytes: number): string {
  if (bytes < 1024) return `${bytes} B`;
  // A size that would round to 1024.0 takes the next unit.
  const power = Math.min(Math.floor(Math.log2(bytes * (1024 / 1023.95)) / 10), SIZE_UNITS.length);
  return `${(bytes / 1024 ** power).toFixed(1)} ${SIZE_UNITS[power - 1]}`;
}

export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function entries(count: number): string {
  return counted(count, 'entry', 'entries');
}

/** In UTC, to the second. A time past the end of the calendar never comes. */
export function formatTime(time: number | undefined): string {
  const date = new Date(time ?? Infinity);
  return Number.isNaN(date.getTime()) ? 'never' : date.toISOString().replace(/\.\d+/, '');
}

export function columns(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([label]) => label.length));
  return rows.map(([label, text]) => `${label.padEnd(width)}  ${text}`).join('\n');
}

/** For `--json`, where what is absent is `null`. */
export function entryFields(entry: EntryInfo): object {
  return { ...entry, metadata: entry.metadata ?? null, expiresAt: entry.expiresAt ?? null };
}
