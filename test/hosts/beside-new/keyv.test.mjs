import assert from 'node:assert/strict';
import { test } from 'node:test';
import { KeyvLarder } from '@larder/disk-cache/keyv';
import Keyv from 'keyv';

test('Keyv 6 keeps a value across a restart', async () => {
  const open = () => new Keyv({ store: new KeyvLarder({ directory: 'cache' }), namespace: 'users' });
  const first = open();
  await first.set('a', { plan: 'free' }, 600_000);
  await first.disconnect();
  const second = open();
  assert.deepEqual(await second.get('a'), { plan: 'free' });
  await second.clear();
  assert.equal(await second.get('a'), undefined);
  await second.disconnect();
});
