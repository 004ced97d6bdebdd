import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { History } from './history.js';
import { propertySettings } from './property-settings.js';

/**
 * Judges calls on one key, each written as `START-END WHAT`, with `?` at the end of one that was never answered.
 * `clock N` sets the wall clock, and `-` stands for no value.
 */
function judge(calls: string[]) {
  const history = new History();
  history.setWallClock(-1, 0);
  for (const call of calls) {
    const [times, kind, first, second] = call.replace('?', '').split(' ');
    const [start, end = start] = times.split('-').map(Number);
    const change = { key: 'k', start, end, isCertain: !call.endsWith('?') };
    const written = { start, end };
    const version = (id: string, ttl?: string) => ({ id, length: 1, written, ttl: ttl ? Number(ttl) : undefined });
    const fits = first === '-' ? undefined : ({ id }) => id === first;
    const enter = {
      set: () => history.add({ ...change, version: version(first, second) }),
      remove: () => history.add(change),
      add: () => history.add({ ...change, version: version(first), basis: null }),
      update: () => history.add({ ...change, version: version(second), basis: first === '-' ? null : first }),
      take: () => history.add({ ...change, basis: first }),
      touch: () => history.touch({ ...change, written, ttl: Number(first) }),
      read: () => history.observe({ ...change, fits, isWhole: true, description: call }),
      clock: () => history.setWallClock(start, Number(first)),
      evict: () => history.mayLose(({ id }) => id === first),
      flush: () => history.flushed(start),
      blackout: () => history.losePower(false),
    };
    enter[kind]();
  }
  history.check();
}

describe('the history checker', () => {
  test.for([
    ['a replaced value', '1-2 set a, 3-4 set b, 5-6 read a'],
    ['a removed value', '1-2 set a, 3-4 remove, 5-6 read a'],
    ['a miss without a cause', '1-2 set a, 3-4 read -'],
    ['a read that goes back on another', '1-2 set a, 3-9 set b, 4-5 read b, 6-7 read a'],
    ['an add over a value', '1-2 set a, 3-4 add b'],
    ['two winners of one add', '1-4 add a, 2-3 add b'],
    ['three winners of adds with one removal between them', '1-9 add a, 2-8 add b, 3-7 add c, 4-6 remove'],
    ['an add that replaced an overlapping set', '1-4 add a, 2-3 set b, 5-6 read a'],
    ['an unanswered add that replaced a value', '1-2 set a, 3-4 add b?, 5-6 read b'],
    ['two updates of one value', '1-2 set a, 3-6 update a b, 4-5 update a c'],
    ['an update of a replaced value', '1-2 set a, 3-4 set b, 5-6 update a c'],
    ['an update that passed over a set', '1-2 set a, 3-6 update a b, 4-5 set c, 7-8 read b'],
    ['an update that passed over a removal', '1-2 set a, 3-6 update a b, 4-5 remove, 7-8 read b'],
    ['an update that overlooked the value', '1-2 set a, 3-4 update - b'],
    ['an update that was lost', '1-2 set a, 3-4 update a b, 5-6 read a'],
    ['two takers of one value', '1-2 set a, 3-6 take a, 4-5 take a'],
    ['a value both taken and updated', '1-2 set a, 3-6 take a, 4-5 update a b'],
    ['a take that removed a newer value', '1-2 set a, 3-6 take a, 4-5 set b, 7-8 read -'],
    ['a taken value that stays', '1-2 set a, 3-4 take a, 5-6 read a'],
    ['a flushed take that power loss undid', '1-2 set a, 3-4 take a, 5 flush, 6 blackout, 7-8 read a'],
    ['an expired value', '1-2 set a 10, 3 clock 10, 4-5 read a'],
    ['a touch that did not lengthen a life', '1-2 set a 10, 3-4 touch 50, 5 clock 20, 6-7 read -'],
    ['a touch that did not shorten one', '1-2 set a, 3-4 touch 10, 5 clock 20, 6-7 read a'],
    ['a touch that reached a later value', '1-2 set a, 3-4 touch 10, 5-6 set b, 7 clock 20, 8-9 read -'],
    ['the earlier of two touches', '1-2 set a, 3-4 touch 50, 5-6 touch 10, 7 clock 20, 8-9 read a'],
  ])('refuses %s', ([, calls]) => {
    expect(() => judge(calls.split(', '))).toThrow(/can only hold|no order/);
  });

  test.for([
    ['either of two overlapping sets', '1-4 set a, 2-3 set b, 5-6 read a'],
    ['two winners of adds with a removal between them', '1-6 add a, 2-5 add b, 3-4 remove, 7-8 read a'],
    ['an add over an expired value', '1-2 set a 10, 3 clock 10, 4-5 add b, 6-7 read b'],
    ['an add over an evicted value', '1-2 set a, 3 evict a, 4-5 add b'],
    ['an add after an unanswered one', '1-2 add a?, 3-4 add b'],
    ['a chain of overlapping updates', '1-2 set a, 3-6 update b c, 4-7 update a b, 8-9 read c'],
    ['a set that followed an overlapping update', '1-2 set a, 3-6 update a b, 4-5 set c, 7-8 read c'],
    ['a second take after power loss', '1-2 set a, 3 flush, 4-5 take a, 6 blackout, 7-8 take a'],
    ['a value that a touch kept alive', '1-2 set a 10, 3-4 touch 50, 5 clock 20, 6-7 read a'],
    ['a miss after an unanswered touch', '1-2 set a 10, 3-4 touch 50?, 5 clock 20, 6-7 read -'],
    ['a touch that power loss undid', '1-2 set a, 3 flush, 4-5 touch 10, 6 blackout, 7 clock 20, 8-9 read a'],
  ])('accepts %s', ([, calls]) => {
    expect(() => judge(calls.split(', '))).not.toThrow();
  });

  test('accepts overlapping calls on a true register, and refuses them once one update is made twice', () => {
    const kinds = fc.constantFrom('set', 'remove', 'add', 'update', 'take', 'read');
    const steps = fc.array(fc.tuple(kinds, fc.nat(30), fc.nat(30), fc.constantFrom('', '', '?')), {
      maxLength: 40,
      size: 'max',
    });
    const property = fc.property(steps, (list) => {
      let held = '-';
      const calls = list.map(([kind, before, after, doubt], i) => {
        const [times, old, id] = [`${100 + 10 * i - before}-${100 + 10 * i + after}`, held, `v${i}`];
        if (kind === 'read' || kind === (old === '-' ? 'take' : 'add')) return `${times} read ${old}`;
        held = kind === 'remove' || kind === 'take' ? '-' : id;
        return `${times} ${kind} ${{ update: `${old} ${id}`, take: old, remove: '' }[kind] ?? id}${doubt}`;
      });
      judge(calls);
      const update = calls.find((call) => call.includes('update v') && !call.endsWith('?'));
      if (update) expect(() => judge([...calls, `${update}-again`])).toThrow('no order');
    });
    fc.assert(property, propertySettings(100));
  });
});

test('many unanswered calls, none of which took effect, do not exhaust the search', () => {
  const unanswered = Array.from({ length: 44 }, (_, i) => `${10 + i}-${60 + i} ${i % 2 ? 'remove' : `set v${i}`}?`);
  expect(() => judge(['1-2 add kept', ...unanswered, '55-110 add late?', '120 read kept'])).not.toThrow();
});
