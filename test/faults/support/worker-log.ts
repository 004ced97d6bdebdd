import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import type { History, Span } from '../../support/history.js';

interface Call extends Span {
  id: string;
  kind: 'write' | 'add' | 'update' | 'take' | 'read' | 'remove' | 'clear' | 'flush';
  key: string;
  prefix?: string;
  length: number;
  answer?: string | number | boolean | null;
  isAnswered?: boolean;
}

/** `stamp` is null for a miss. */
export function observe(history: History, key: string, span: Span, stamp: string | null | undefined) {
  const fits = stamp === null ? undefined : ({ id }: { id: string }) => id === stamp;
  history.observe({ key, start: span.start, end: span.end, fits, isWhole: true, description: `a read gave ${stamp}` });
}

function callsIn(path: string, diedBy: number) {
  const calls = new Map<string, Call>();
  // What follows the last newline was cut off by the kill.
  for (const line of readFileSync(path, 'utf8').split('\n').slice(0, -1)) {
    const { id, call, answer, fault, at } = JSON.parse(line);
    // A killed writer's last record may be torn. Nothing else may go wrong.
    if (fault) assert.match(fault, /torn or damaged bytes/);
    else if (call) calls.set(id, { ...call, id, start: at, end: diedBy });
    else Object.assign(calls.get(id) as Call, { answer, end: at, isAnswered: true });
  }
  return [...calls.values()];
}

function removes({ kind, key, prefix = '' }: Call, otherKey: string) {
  return kind === 'clear' ? otherKey.startsWith(prefix) : kind === 'remove' && key === otherKey;
}

/** Enters what a worker did, and was told, in the history. Gives how many of its calls were acknowledged. */
export function enterLog(history: History, path: string, keys: string[], diedBy: number) {
  const calls = callsIn(path, diedBy);
  for (const call of calls) {
    const { id, kind, key, length, start, end, answer, isAnswered } = call;
    const change = { key, start, end, isCertain: isAnswered };
    const version = { id, length, written: call };
    if (kind === 'read' && isAnswered) observe(history, key, call, answer as string | null);
    if (kind === 'take' && answer === null) observe(history, key, call, null);
    else if (kind === 'take') history.add({ ...change, basis: answer as string | undefined });
    if (kind === 'add' && answer === false) {
      history.observe({ key, start, end, fits: () => true, isWhole: false, description: 'an add found an entry' });
    } else if (kind === 'add') {
      history.add({ ...change, version, basis: null });
    }
    if (kind === 'update') {
      assert.notEqual(answer, false, `${id} was refused for no reason`);
      history.add({ ...change, version, basis: answer as string | null | undefined });
    }
    if (kind === 'write' && answer === false) {
      const wasVoided = calls.some((other) => removes(other, key) && other.start < end && other.end > start);
      assert.ok(wasVoided, `${id} was refused for no reason`);
    } else if (kind === 'write') {
      history.add({ ...change, version });
    }
    for (const removed of keys.filter((each) => removes(call, each))) {
      history.add({ ...change, key: removed });
    }
  }
  return calls.filter(({ isAnswered }) => isAnswered).length;
}
