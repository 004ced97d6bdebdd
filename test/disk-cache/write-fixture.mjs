// Wrote test/fixtures/disk-2, and is the model for the next format's fixture. A released fixture is never rewritten.
// Usage: node test/disk-cache/write-fixture.mjs FOLDER
import { openIn } from '../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';

const options = { directory: process.argv[2], keyFormat: 'any', appVersion: 'fixture', strict: true };
const clock = { ...nodePlatform.clock, now: () => Date.UTC(2026, 0, 1) };
const open = (tuning, more) =>
  openIn(
    { platform: { ...nodePlatform, clock, tuning: { ...nodePlatform.tuning, ...tuning } } },
    { ...options, ...more },
  );
const COMPACTS_AT_CLOSE = { restingTail: 10, minTableRows: 64 };

// A table whose directory takes more than one page, with a ghost.
const first = await open(COMPACTS_AT_CLOSE, { policy: 'scan-resistant', maxFileCount: 36 });
await first.set('cleared', 'gone');
await first.clear();
await first.set('evicted', 'gone');
for (let i = 0; i < 30; i++) await first.set(`row ${i}`, `${i}`);
await first.set('read later', 'from the checkpoint');
await first.set('labelled 😀', 'with labels', { metadata: { type: 'text/plain' }, tags: ['a', 'é'], ttl: 1e9 });
await first.set('expired', 'gone', { ttl: 1000 });
await first.set('two blocks', Buffer.alloc(300_000, 'larder'));
await first.set('overwritten', 'old');
await first.set('removed', 'gone'.repeat(1000));
await first.close();

// A second table, and dead rows in the first.
const second = await open(COMPACTS_AT_CLOSE);
for (let i = 0; i < 30; i += 3) await second.remove(`row ${i}`);
await second.touch('labelled 😀', { ttl: 1e14 });
await second.set('taken', 'gone');
await second.close();

// Behind them, a journal with conditional puts, a new expiry, moves, a drop, a removal, a touch and reservations.
const third = await open({ segmentSlack: 0 });
await third.add('\ud800', 'lone surrogate', { ttl: 1 });
await third.touch('\ud800', { ttl: Infinity });
await third.set('empty', '');
await third.update('overwritten', () => 'new');
await third.take('taken');
await third.remove('removed');
await third.read('read later');
await third.close();
