// Wrote test/fixtures/disk-1, and is the model for the next format's fixture. A released fixture is never rewritten.
// Usage: node test/disk-cache/write-fixture.mjs FOLDER
import { openIn } from '../../packages/disk-cache/dist/cache/disk-lru-cache.js';
import { nodePlatform } from '../../packages/disk-cache/dist/platform/platform.js';

const options = { directory: process.argv[2], keyFormat: 'any', appVersion: 'fixture', strict: true };
const clock = { ...nodePlatform.clock, now: () => Date.UTC(2026, 0, 1) };
const open = (tuning) =>
  openIn({ platform: { ...nodePlatform, clock, tuning: { ...nodePlatform.tuning, ...tuning } } }, options);

// With so many dead records, closing leaves a checkpoint.
const first = await open({});
for (let i = 0; i < 30; i++) await first.set('cleared', 'gone', { metadata: 'x'.repeat(50_000) });
await first.clear();
await first.set('read later', 'from the checkpoint');
await first.set('labelled 😀', 'with labels', { metadata: { type: 'text/plain' }, tags: ['a', 'é'], ttl: 1e14 });
await first.set('expired', 'gone', { ttl: 1000 });
await first.set('two blocks', Buffer.alloc(300_000, 'larder'));
await first.set('overwritten', 'old');
await first.set('removed', 'gone'.repeat(1000));
await first.close();

// Behind it, a journal with moves, a drop, a removal, a touch and claims.
const second = await open({ segmentSlack: 0 });
await second.set('\ud800', 'lone surrogate');
await second.set('empty', '');
await second.set('overwritten', 'new');
await second.remove('removed');
await second.set('evicted', 'gone', { ttl: 1 });
clock.now = () => Date.UTC(2026, 0, 1) + 1;
await second.read('read later');
await second.close();
