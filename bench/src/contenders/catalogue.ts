/** An npm package that is installed on first use, outside the lockfile. */
export interface PeerPackage {
  name: string;
  version: string;
}

export interface Contender {
  label: string;
  /** Part of Larder, and so never left out by `--peers`. */
  own?: true;
  package?: PeerPackage;
  /** What a finished write survives: `'power'` loss, the death of its `'process'`, or `'none'` of these. */
  durability: 'none' | 'process' | 'power';
  evicts: 'LRU' | 'scan-resistant' | 'FIFO' | 'no';
  /** What a value is checked with when it is read. */
  checksum: string;
}

const LARDER = { own: true, durability: 'process', evicts: 'LRU', checksum: 'CRC-32' } as const;
const CACACHE = { durability: 'process', evicts: 'no', checksum: 'SHA-512' } as const;
const FLOOR = { durability: 'none', evicts: 'no', checksum: 'CRC-32' } as const;
const UNSTORAGE = { name: 'unstorage', version: '1.17.6' };

/** Each has an adapter of the same name in `adapters/`. */
const CATALOGUE = {
  larder: { label: 'Larder', ...LARDER },
  'scan-resistant': { label: 'Larder, scan-resistant', ...LARDER, evicts: 'scan-resistant' },
  cacache: { label: 'cacache', package: { name: 'cacache', version: '20.0.4' }, ...CACACHE },
  sqlite: {
    label: 'SQLite',
    package: { name: 'better-sqlite3', version: '12.6.2' },
    durability: 'process',
    evicts: 'LRU',
    checksum: 'no',
  },
  lmdb: {
    label: 'lmdb',
    package: { name: 'lmdb', version: '3.5.9' },
    durability: 'process',
    evicts: 'no',
    checksum: 'no',
  },
  floor: { label: 'fs floor', ...FLOOR },
  'json-index': { label: 'JSON index', ...FLOOR },
  fifo: { label: 'FifoCache', own: true, durability: 'power', evicts: 'FIFO', checksum: 'no' },
  'keyv-larder': { label: 'KeyvLarder', ...LARDER },
  'keyv-file': {
    label: 'keyv-file',
    package: { name: 'keyv-file', version: '5.3.5' },
    // It rewrites its one file in place, so a kill at the wrong moment loses everything.
    durability: 'none',
    evicts: 'no',
    checksum: 'no',
  },
  'keyv-sqlite': {
    label: '@keyv/sqlite',
    package: { name: '@keyv/sqlite', version: '4.0.8' },
    durability: 'process',
    evicts: 'no',
    checksum: 'no',
  },
  'value-cache': { label: 'ValueCache', ...LARDER },
  memoize: { label: 'memoize', ...LARDER },
  'get-or-set': { label: 'getOrSet', ...LARDER },
  'unstorage-larder': { label: "Larder's driver", package: UNSTORAGE, ...LARDER },
  // It writes each file in place, so a kill can leave a part of a value.
  'unstorage-fs': { label: 'fs driver', package: UNSTORAGE, durability: 'none', evicts: 'no', checksum: 'no' },
  'secure-cache': { label: 'SecureCache', ...LARDER, checksum: 'AES-GCM' },
  'larder-http': { label: 'HttpResponseCache', ...LARDER },
  'make-fetch-happen': {
    label: 'make-fetch-happen',
    package: { name: 'make-fetch-happen', version: '15.0.6' },
    ...CACACHE,
  },
} satisfies Record<string, Contender>;

export type ContenderId = keyof typeof CATALOGUE;

export const CONTENDERS: Record<ContenderId, Contender> = CATALOGUE;

export const PEERS = (Object.keys(CONTENDERS) as ContenderId[]).filter((id) => !CONTENDERS[id].own);
