import { join } from 'node:path';
import { keyvStore } from '../keyv-store.js';
import { requirePeer } from '../peer-packages.js';
import { CHECKPOINT_WITHOUT_SYNC, WRITE_AHEAD_LOG } from '../sqlite-pragmas.js';
import type { OpenStore } from '../store.js';

const { KeyvSqlite } = requirePeer<{ KeyvSqlite: new (uri: string) => { query(sql: string): Promise<unknown> } }>(
  'keyv-sqlite',
);

export const open: OpenStore = async ({ directory }) => {
  const adapter = new KeyvSqlite(`sqlite://${join(directory, 'cache.db')}`);
  async function apply(pragmas: string[]): Promise<void> {
    for (const pragma of pragmas) await adapter.query(`PRAGMA ${pragma}`);
  }
  // By default it syncs every write, and the benchmark would measure that.
  await apply(WRITE_AHEAD_LOG);
  return { ...keyvStore(adapter), settle: () => apply(CHECKPOINT_WITHOUT_SYNC) };
};
