import type { DiskLruCache, EntryInfo } from '../../index.js';
import type { Command } from '../command.js';
import { showKey, toJson } from '../escaping.js';
import { EXIT } from '../exit.js';
import { entryFields, formatSize, formatTime } from '../format.js';
import { warnIfEmpty } from '../hints.js';

export const ls: Command = {
  name: 'ls',
  operands: [],
  options: ['namespace', 'long', 'prefix', 'tag', 'quoted'],
  summary: 'List the keys, least recently used first',

  run(session) {
    const { options, output, progress } = session;
    const lineOf = options.json ? jsonLine : options.long ? longLine : ({ key }: EntryInfo) => showKey(key);
    return session.look(async (cache) => {
      // From here on a pager may have the terminal.
      progress.stop();
      if (lineOf === longLine) await output.line(row('SIZE', 'WRITTEN', 'EXPIRES', 'KEY'));
      const namespace = session.namespaceIn(cache);
      let isEmpty = true;
      for await (const entry of namespace?.entries(options.prefix) ?? entriesOf(cache, options.prefix)) {
        isEmpty = false;
        if (options.tag === undefined || entry.tags.includes(options.tag)) await output.line(lineOf(entry));
        if (output.isClosed) break;
      }
      if (namespace && isEmpty) await warnIfEmpty(session, cache, namespace);
      return EXIT.done;
    });
  },
};

async function* entriesOf(cache: DiskLruCache, prefix: string | undefined): AsyncGenerator<EntryInfo> {
  for await (const key of cache.keys({ prefix })) {
    const entry = await cache.info(key);
    if (entry) yield entry;
  }
}

function jsonLine(entry: EntryInfo): string {
  return toJson(entryFields(entry));
}

function longLine({ key, size, createdAt, expiresAt, tags }: EntryInfo): string {
  const line = row(formatSize(size), formatTime(createdAt), formatTime(expiresAt), showKey(key));
  return tags.length > 0 ? `${line}  ${toJson(tags)}` : line;
}

/** The widths are fixed, so that a long list can be printed as it is read. */
function row(size: string, written: string, expires: string, key: string): string {
  return `${size.padStart(10)}  ${written.padEnd(20)}  ${expires.padEnd(20)}  ${key}`;
}
