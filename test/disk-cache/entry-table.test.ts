import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EntryTable, NO_SLOT } from '../../packages/disk-cache/src/journal/entry-table.js';
import { propertySettings } from '../support/property-settings.js';

// The other model tests hold few entries. This one needs several pages of them.
const KEYS = 2000;

const step = fc.record({
  action: fc.constantFrom('put', 'put', 'delete', 'touch', 'relocate', 'freeze'),
  first: fc.nat(KEYS),
  count: fc.integer({ min: 1, max: KEYS }),
});

function entryOf(key, offset) {
  const labels = { metadata: offset % 3 === 0 ? `${offset}` : '', tags: '' };
  const expiresAt = offset % 2 === 0 ? Infinity : offset;
  return { key, file: 1, offset, length: 1, createdAt: 0, expiresAt, ...labels, checksums: [offset] };
}

test('a table of many pages follows a Map, and what was frozen never changes', () => {
  fc.assert(
    fc.property(fc.array(step, { minLength: 6, maxLength: 12 }), (steps) => {
      const table = new EntryTable();
      const model = new Map();
      const frozen = [];
      let offset = 0;
      for (const { action, first, count } of steps) {
        if (action === 'freeze') frozen.push([table.frozenEntries(), table.frozenKeys(), new Map(model)]);
        for (let i = 0; i < count && action !== 'freeze'; i++) {
          const key = `key-${(first + 7 * i) % KEYS}`;
          const slot = table.slotOf(key);
          if (slot === NO_SLOT && action !== 'put') continue;
          const entry = action === 'put' ? entryOf(key, ++offset) : model.get(key);
          if (action === 'relocate') {
            table.relocate(slot, 2, ++offset);
            model.set(key, { ...entry, file: 2, offset });
            continue;
          }
          if (action === 'put') table.put(slot, entry);
          else table[action](slot);
          model.delete(key);
          if (action !== 'delete') model.set(key, entry);
        }
      }
      expect(table.count).toBe(model.size);
      expect(table.soonestExpiry).toBe(Math.min(...Array.from(model.values(), ({ expiresAt }) => expiresAt)));
      for (const [entries, keys, expected] of [...frozen, [table.entries(), table.frozenKeys(), model]]) {
        expect(JSON.stringify([[...keys], [...entries]])).toBe(
          JSON.stringify([[...expected.keys()], [...expected.values()]]),
        );
      }
    }),
    propertySettings(60),
  );
});
