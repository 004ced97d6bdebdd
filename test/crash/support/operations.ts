import type { ClearOptions, Limits } from '../../../packages/disk-cache/src/cache/types.js';

export const KEYS = ['a1', 'a2', 'a3', 'b1', 'b2', 'b3'];

/** Lengths that take each way to the disk under the tiny tuning. */
export const EMPTY = 0;
export const PACKED = 60;
export const BLOB = 200;
export const MANY_BLOCKS = 280_000;

export interface Write {
  kind: 'write';
  key: string;
  /** Made a little longer, so that an eviction's size tells versions apart. */
  length: number;
  via: 'bytes' | 'stream' | 'file' | 'edit' | 'readable edit';
  /** The edit is aborted, or the stream fails. */
  givesUp?: boolean;
  tag?: string;
  ttl?: number;
}

export interface Read {
  kind: 'read';
  key: string;
  via: 'read' | 'get' | 'range' | 'lease' | 'has' | 'info' | 'keys';
}

/** A write that depends on what the key holds. An `update` that gives up leaves the value as it is. */
export interface ConditionalWrite extends Omit<Write, 'kind' | 'via'> {
  kind: 'add' | 'update';
}

export interface Touch {
  kind: 'touch';
  key: string;
  ttl: number;
}

export type Operation =
  | Write
  | ConditionalWrite
  | Touch
  | Read
  | { kind: 'remove' | 'take'; key: string }
  | ({ kind: 'clear' } & ClearOptions)
  | ({ kind: 'setLimits' } & Limits)
  | { kind: 'verify'; repair: boolean }
  | { kind: 'trim' | 'flush' | 'totals' | 'close' | 'destroy' };

export const write = (key: string, length: number, more?: Partial<Write>): Write => ({
  kind: 'write',
  key,
  length,
  via: 'bytes',
  ...more,
});
export const read = (key: string, via: Read['via'] = 'read'): Read => ({ kind: 'read', key, via });
export const remove = (key: string): Operation => ({ kind: 'remove', key });
export const add = (key: string, length: number): Operation => ({ kind: 'add', key, length });
export const update = (key: string, length: number): Operation => ({ kind: 'update', key, length });
export const touch = (key: string, ttl: number): Operation => ({ kind: 'touch', key, ttl });
export const take = (key: string): Operation => ({ kind: 'take', key });
export const flush: Operation = { kind: 'flush' };
export const trim: Operation = { kind: 'trim' };
export const close: Operation = { kind: 'close' };
