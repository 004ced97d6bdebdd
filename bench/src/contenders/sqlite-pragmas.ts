/** A finished write survives the death of its process, as with Larder's default durability. */
export const WRITE_AHEAD_LOG = ['journal_mode = WAL', 'synchronous = NORMAL'];

/** The copying that the log still owes is charged to a phase; a sync after it is not, as for the others. */
export const CHECKPOINT_WITHOUT_SYNC = ['synchronous = OFF', 'wal_checkpoint(PASSIVE)', 'synchronous = NORMAL'];
