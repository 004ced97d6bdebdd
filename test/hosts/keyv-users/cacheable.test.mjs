import assert from 'node:assert/strict';
import { mkdtempSync } from 'node:fs';
import { test } from 'node:test';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import { Cacheable } from 'cacheable';

test('Cacheable keeps values and lifetimes across a restart, by namespace and with no warning', async (t) => {
  const warn = t.mock.method(process, 'emitWarning', () => {});
  const directory = mkdtempSync('cache-');
  const start = (namespace) => new Cacheable({ secondary: new KeyvLarder({ directory }), namespace });
  const [users, pages] = [start('users'), start('pages')];
  await users.set('a', { plan: 'free' }, '1h');
  await users.setMany([
    { key: 'b', value: 2 },
    { key: 'c', value: 3, ttl: 600_000 },
  ]);
  await users.deleteMany(['c']);
  await pages.set('a', 'a page');
  await pages.clear();
  await Promise.all([users.disconnect(), pages.disconnect()]);

  const restarted = start('users');
  assert.deepEqual(await restarted.getMany(['a', 'b', 'c']), [{ plan: 'free' }, 2, undefined]);
  assert.equal(Math.ceil(((await restarted.getRaw('a')).expires - Date.now()) / 600_000), 6);
  assert.equal(await start('pages').get('a'), undefined);
  assert.equal(warn.mock.callCount(), 0);
});

test('two Cacheables on one adapter are warned', (t) => {
  const warn = t.mock.method(process, 'emitWarning', () => {});
  const secondary = new KeyvLarder({ directory: mkdtempSync('cache-') });
  for (const namespace of ['users', 'pages']) new Cacheable({ secondary, namespace });
  assert.deepEqual(
    warn.mock.calls.map((call) => call.arguments[1].code),
    ['LARDER_SHARED_ADAPTER'],
  );
});
