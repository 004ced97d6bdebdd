import { applyData, type DataChange, type File, type Inode, syncTransactions, type Volume, walk } from './inodes.js';

/**
 * What becomes of all that was not synced. `'zeroed'` keeps names and lengths but not bytes.
 * A number seeds a separate choice for each directory change and each write; a write may then also be torn.
 */
export type PowerLoss = 'dropped' | 'kept' | 'zeroed' | number;

const FATES = ['dropped', 'kept', 'zeroed', 'torn'] as const;

export function losePower(volume: Volume, outcome: PowerLoss) {
  const random = seededRandom(typeof outcome === 'number' ? outcome : 0);
  const seeded = typeof outcome === 'number';

  const surviving = (change: DataChange): DataChange | undefined => {
    const fate = seeded ? FATES[random(FATES.length)] : outcome;
    const { position, bytes } = change;
    if (fate === 'dropped') return undefined;
    if (fate === 'kept' || !bytes) return change;
    return { position, bytes: fate === 'zeroed' ? new Uint8Array(bytes.length) : bytes.slice(0, random(bytes.length)) };
  };

  syncTransactions(volume, () => (seeded ? random(2) === 0 : outcome !== 'dropped'));
  volume.unsynced = [];
  volume.root.entries = new Map(volume.root.synced);
  const seen = new Set<Inode>();
  for (const [, inode] of walk(volume.root)) {
    inode.nlink = seen.has(inode) ? inode.nlink + 1 : 1;
    seen.add(inode);
    if (inode.kind === 'directory') inode.entries = new Map(inode.synced);
    else restore(inode, surviving);
  }
}

function restore(file: File, surviving: (change: DataChange) => DataChange | undefined) {
  for (const change of file.unsynced.splice(0).map(surviving)) {
    if (change) applyData(file.synced, change);
  }
  file.content = { bytes: file.synced.bytes.slice(), size: file.synced.size };
}

/** Integers below a bound, from a counter passed through an integer hash, so that neighbouring seeds differ at once. */
function seededRandom(seed: number) {
  let counter = seed | 0;
  return (bound: number) => {
    counter = (counter + 0x9e3779b9) | 0;
    let mixed = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return ((mixed ^ (mixed >>> 16)) >>> 0) % bound;
  };
}
