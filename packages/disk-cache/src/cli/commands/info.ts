import type { EntryInfo } from '../../index.js';
import type { Command } from '../command.js';
import { showKey, toJson } from '../escaping.js';
import { EXIT } from '../exit.js';
import { columns, entryFields, formatCount, formatSize, formatTime } from '../format.js';
import { noSuchKey } from '../hints.js';
import type { NamespacedEntry } from '../namespace.js';

export const info: Command = {
  name: 'info',
  operands: ['KEY'],
  options: ['namespace', 'quoted'],
  summary: "Show an entry's size, times, tags and metadata",

  run(session, operand) {
    const key = session.key(operand);
    return session.look(async (cache) => {
      const namespace = session.namespaceIn(cache);
      const entry = await (namespace ? namespace.find(key) : cache.info(key));
      if (!entry) throw await noSuchKey(session, cache, key);
      await session.report(entryFields(entry), describe(entry));
      return EXIT.done;
    });
  },
};

function describe(entry: EntryInfo | NamespacedEntry): string {
  const { key, size, createdAt, expiresAt, tags, metadata } = entry;
  return columns([
    ['Key', showKey(key)],
    ['Size', formatSize(size) + (size < 1024 ? '' : ` (${formatCount(size)} bytes)`)],
    ['Written', formatTime(createdAt)],
    ['Expires', formatTime(expiresAt)],
    ['Tags', tags.length > 0 ? toJson(tags) : 'none'],
    'storedKey' in entry
      ? ['Stored as', entry.storedKey]
      : ['Metadata', metadata === undefined ? 'none' : toJson(metadata)],
  ]);
}
