import type { LoadTurns } from './load-turns.js';
import type { EntryInfo, WriteOptions } from './types.js';

/**
 * Names the method by which a `DiskLruCache` serves the layers. It is registered, since a program may hold two copies
 * of this package and give one's cache to the other's layers. A change that is not an addition needs a new number.
 */
export const LAYER_ACCESS: unique symbol = Symbol.for('@larder/disk-cache/layer-access/1');

export interface Replacement {
  value: Uint8Array;
  options?: WriteOptions;
}

export interface LayerAccess {
  /** The lifetime of entries that are written without their own. */
  readonly defaultTtl: number;
  turns(): LoadTurns;
  /** As `DiskLruCache.read`, with the facts of exactly that version. */
  read(key: string): Promise<{ value: Buffer; info: EntryInfo } | undefined>;
  /** As `DiskLruCache.update`, with the options chosen at each attempt. */
  update(
    key: string,
    change: (
      old: Buffer | undefined,
      info: EntryInfo | undefined,
    ) => Replacement | undefined | Promise<Replacement | undefined>,
  ): Promise<boolean>;
}

/** Gives `undefined` for a cache of release 1.0, or a stand-in for one. */
export function layerAccess(disk: object): LayerAccess | undefined {
  return (disk as { [LAYER_ACCESS]?(): LayerAccess })[LAYER_ACCESS]?.();
}
