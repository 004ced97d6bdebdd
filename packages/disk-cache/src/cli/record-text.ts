// A journal record as a line of text, and as plain data.
import { parseMetadata } from '../records/labels.js';
import type { JournalRecord, Version } from '../records/records.js';
import { escapeText, showKey } from './escaping.js';
import { formatTime } from './format.js';

/** Ids are written as they are in file names. */
function hex(id: number): string {
  return id.toString(16).padStart(12, '0');
}

export function recordText(record: JournalRecord, writer: number): string {
  return `${hex(writer)}  ${record.type.padEnd(7)}  ${detailsOf(record)}`.trimEnd();
}

export function recordData(record: JournalRecord, writer: number): object {
  const data: Record<string, unknown> = { writer: hex(writer), ...record };
  for (const field of ['file', 'toFile', 'nextId', 'token', 'replaces']) {
    if (field in data) data[field] = hex(data[field] as number);
  }
  delete data.hints;
  delete data.oldRow;
  if (record.type === 'checkpoint') return { ...data, state: parseMetadata(record.state) };
  if (record.type !== 'put') return data;
  if (record.expected) data.expected = { ...record.expected, file: hex(record.expected.file) };
  return { ...data, metadata: JSON.parse(record.metadata || 'null'), tags: JSON.parse(record.tags || '[]') };
}

function detailsOf(record: JournalRecord): string {
  switch (record.type) {
    case 'put':
      return [
        `${showKey(record.key)}  ${record.length} B at ${place(record)}`,
        `written ${formatTime(record.createdAt)}`,
        record.expiresAt !== Infinity && `expires ${formatTime(record.expiresAt)}`,
        record.expected && (record.expected.file === 0 ? 'if absent' : `if at ${place(record.expected)}`),
        record.tags && `tags ${escapeText(record.tags)}`,
        record.metadata && `metadata ${escapeText(record.metadata)}`,
      ]
        .filter(Boolean)
        .join('  ');
    case 'remove':
      return showKey(record.key);
    case 'drop':
      return `${showKey(record.key)}  if at ${place(record)}${record.ifExpiresAt ? ' and not renewed' : ''}`;
    case 'move':
      return `${showKey(record.key)}  from ${place(record)} to ${place({ file: record.toFile, offset: record.toOffset })}`;
    case 'touch':
      return record.keys.map(showKey).join('  ');
    case 'clear':
      return '';
    case 'claim':
      return `${hex(record.file)}.${record.kind}  for ${showKey(record.owner)}`;
    case 'retire':
      return hex(record.file);
    case 'synced':
      return `${hex(record.file)}  up to byte ${record.end}`;
    case 'version':
      return showKey(record.appVersion);
    case 'seal':
      return `continued in ${hex(record.nextId)}`;
    case 'checkpoint':
      return escapeText(record.state);
    case 'renew':
      return `${showKey(record.key)}  ${record.expiresAt === Infinity ? 'never expires' : `expires ${formatTime(record.expiresAt)}`}`;
    case 'reserve':
      return `${record.key === '' ? '(upkeep)' : showKey(record.key)}  ${record.token === 0 ? 'released' : `for ${showKey(record.owner)}`}`;
    case 'deleted':
      return hex(record.file);
    case 'swept':
      return `up to request ${record.request}`;
  }
}

function place({ file, offset }: Pick<Version, 'file' | 'offset'>): string {
  return `${hex(file)}+${offset}`;
}
