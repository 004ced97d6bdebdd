import { join } from 'node:path';
import { requirePeer } from '../peer-packages.js';
import { CHECKPOINT_WITHOUT_SYNC, WRITE_AHEAD_LOG } from '../sqlite-pragmas.js';
import type { OpenStore } from '../store.js';

interface Statement {
  run(...parameters: unknown[]): { lastInsertRowid: number };
  get<Row>(...parameters: unknown[]): Row | undefined;
}

interface Database {
  pragma(text: string): unknown;
  exec(sql: string): unknown;
  prepare(sql: string): Statement;
  transaction<Body>(body: Body): { immediate: Body };
  close(): void;
}

interface Entry {
  id: number;
  size: number;
}

interface Totals {
  count: number;
  size: number;
}

const Sqlite = requirePeer<new (path: string, options: { timeout: number }) => Database>('sqlite');

export const open: OpenStore = ({ directory, maxSize, maxEntries }) => {
  const database = new Sqlite(join(directory, 'cache.db'), { timeout: 60_000 });
  for (const pragma of WRITE_AHEAD_LOG) database.pragma(pragma);
  // Values have a table of their own, so that updating recency does not rewrite them.
  database.exec(`
    CREATE TABLE IF NOT EXISTS entries (id INTEGER PRIMARY KEY, key TEXT UNIQUE, used INTEGER, size INTEGER);
    CREATE INDEX IF NOT EXISTS entries_by_use ON entries (used);
    CREATE TABLE IF NOT EXISTS blobs (id INTEGER PRIMARY KEY, value BLOB);
    CREATE TABLE IF NOT EXISTS totals (id INTEGER PRIMARY KEY, count INTEGER, size INTEGER);
  `);
  const findEntry = database.prepare('SELECT id, size FROM entries WHERE key = ?');
  const oldestEntry = database.prepare('SELECT id, size FROM entries ORDER BY used LIMIT 1');
  const insertEntry = database.prepare('INSERT INTO entries (key, used, size) VALUES (?, ?, ?)');
  const updateEntry = database.prepare('UPDATE entries SET used = ?, size = ? WHERE id = ?');
  const touchEntry = database.prepare('UPDATE entries SET used = ? WHERE id = ?');
  const deleteEntry = database.prepare('DELETE FROM entries WHERE id = ?');
  const findBlob = database.prepare('SELECT id, value FROM entries JOIN blobs USING (id) WHERE key = ?');
  const insertBlob = database.prepare('INSERT INTO blobs (id, value) VALUES (?, ?)');
  const updateBlob = database.prepare('UPDATE blobs SET value = ? WHERE id = ?');
  const deleteBlob = database.prepare('DELETE FROM blobs WHERE id = ?');

  let clock = Date.now() * 1000;
  // Kept in memory, which spares SQLite a page write for each set but counts only this process's writes.
  // `close` saves them, so that the next process need not count the rows.
  let totals: Totals | undefined;

  function put(key: string, value: Buffer): void {
    totals ??= database.prepare('SELECT count, size FROM totals').get<Totals>() ?? { count: 0, size: 0 };
    const previous = findEntry.get<Entry>(key);
    if (previous) {
      updateEntry.run(++clock, value.length, previous.id);
      updateBlob.run(value, previous.id);
    } else {
      insertBlob.run(insertEntry.run(key, ++clock, value.length).lastInsertRowid, value);
      totals.count++;
    }
    totals.size += value.length - (previous?.size ?? 0);
    while (totals.size > maxSize || totals.count > maxEntries) {
      const { id, size } = oldestEntry.get() as Entry;
      deleteEntry.run(id);
      deleteBlob.run(id);
      totals.size -= size;
      totals.count--;
    }
  }

  return {
    set: database.transaction(put).immediate,
    get(key) {
      const row = findBlob.get<{ id: number; value: Buffer }>(key);
      if (row) touchEntry.run(++clock, row.id);
      return row?.value;
    },
    setMany: database.transaction((entries: [string, Buffer][]) => {
      for (const [key, value] of entries) put(key, value);
    }).immediate,
    settle() {
      for (const pragma of CHECKPOINT_WITHOUT_SYNC) database.pragma(pragma);
    },
    close() {
      if (totals) database.prepare('REPLACE INTO totals VALUES (1, ?, ?)').run(totals.count, totals.size);
      database.close();
    },
  };
};
