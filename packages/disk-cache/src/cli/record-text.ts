// A journal record as a line of text, and as plain data.
import type { JournalRecord, Version } from '../journal/records.js';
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
  for (const field of ['file', 'toFile', 'nextId']) {
    if (field in data) data[field] = hex(data[field] as number);
  }
  if (record.type !== 'put') return data;
  return { ...data, metadata: JSON.parse(record.metadata || 'null'), tags: JSON.parse(record.tags || '[]') };
}

function detailsOf(record: JournalRecord): string {
  switch (record.type) {
    case 'put':
      return [
        `${showKey(record.key)}  ${record.length} B at ${place(record)}`,
        `written ${formatTime(record.createdAt)}`,
        record.expiresAt !== Infinity && `expires ${formatTime(record.expiresAt)}`,
        record.tags && `tags ${escapeText(record.tags)}`,
        record.metadata && `metadata ${escapeText(record.metadata)}`,
      ]
        .filter(Boolean)
        .join('  ');
    case 'remove':
      return showKey(record.key);
    case 'drop':
      return `${showKey(record.key)}  if at ${place(record)}`;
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
  }
}

function place({ file, offset }: Pick<Version, 'file' | 'offset'>): string {
  return `${hex(file)}+${offset}`;
}
